<?xml version="1.0" encoding="UTF-8"?>
<!-- A member of a hosted group is invited, and waits for the test's cue: MESSAGE to accept, NOTIFY to decline. -->
<scenario name="member_invited">
  <recv request="INVITE">
    <action>
      <ereg regexp=".*" search_in="hdr" header="Via:" assign_to="via"/>
      <ereg regexp=".*" search_in="hdr" header="From:" assign_to="from"/>
      <ereg regexp=".*" search_in="hdr" header="To:" assign_to="to"/>
      <ereg regexp=".*" search_in="hdr" header="CSeq:" assign_to="cseq"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 100 Trying
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <recv request="NOTIFY" optional="true" next="decline"/>
  <recv request="CANCEL" optional="true" next="cancelled"/>
  <recv request="MESSAGE"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    Via:[$via]
    From:[$from]
    To:[$to];tag=member
    [last_Call-ID:]
    CSeq:[$cseq]
    Contact: <sip:pf@[local_ip]:[local_port]>;+g.3gpp.mcptt
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 1 IN IP4 [media_host]
    s=-
    c=IN IP4 [media_host]
    t=0 0
    m=audio [speech_port] RTP/AVP 96
    i=speech
    a=rtpmap:96 AMR-WB/16000
    m=application [floor_port] udp MCPTT
    a=fmtp:MCPTT mc_queueing
  ]]></send>
  <recv request="ACK"/>
  <recv request="BYE"/>
  <send next="end"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>

  <label id="decline"/>
  <send><![CDATA[
    SIP/2.0 486 Busy Here
    Via:[$via]
    From:[$from]
    To:[$to];tag=member
    [last_Call-ID:]
    CSeq:[$cseq]
    Content-Length: 0

  ]]></send>
  <recv request="ACK" next="end"/>

  <label id="cancelled"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=member
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <send><![CDATA[
    SIP/2.0 487 Request Terminated
    Via:[$via]
    From:[$from]
    To:[$to];tag=member
    [last_Call-ID:]
    CSeq:[$cseq]
    Content-Length: 0

  ]]></send>
  <recv request="ACK"/>

  <label id="end"/>
  <nop/>
</scenario>
