<?xml version="1.0" encoding="UTF-8"?>
<!-- Another MC service, which follows the priority state: empty, an alert, and its cancel. -->
<scenario name="state_subscriber">
  <send retrans="500"><![CDATA[
    SUBSCRIBE sip:state@[remote_ip]:[remote_port] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:mcvideo@video.example.com>;tag=video
    To: <sip:state@[remote_ip]>
    Call-ID: [call_id]
    CSeq: 1 SUBSCRIBE
    Contact: <sip:mcvideo@[local_ip]:[local_port]>
    Event: iwf-priority-state
    Accept: application/vnd.iwf.priority-state+xml
    Expires: 600
    Content-Length: 0

  ]]></send>
  <recv response="200"/>

  <recv request="NOTIFY"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>

  <recv request="NOTIFY"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>

  <recv request="NOTIFY"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
</scenario>
