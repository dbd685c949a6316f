<?xml version="1.0" encoding="UTF-8"?>
<!-- Accepts an emergency alert, after a wait in which the radio must not be answered. -->
<scenario name="alert">
  <recv request="MESSAGE"/>
  <pause milliseconds="900"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=server
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
</scenario>
