<?xml version="1.0" encoding="UTF-8"?>
<!-- TS 24.379 6.3.3.1.8: the caller's Resource-Priority is corrected before the answer. -->
<scenario name="update_correction">
  <recv request="INVITE" rrs="true">
    <action>
      <ereg regexp=".*" search_in="hdr" header="From:" check_it="true" assign_to="gateway"/>
      <ereg regexp=".*" search_in="hdr" header="Via:" check_it="true" assign_to="via"/>
      <ereg regexp=".*" search_in="hdr" header="CSeq:" check_it="true" assign_to="cseq"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 183 Session Progress
    [last_Via:]
    [last_From:]
    [last_To:];tag=server
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:session-1@[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;isfocus
    Require: 100rel
    RSeq: 7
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
    a=fmtp:MCPTT mc_queueing;mc_implicit_request
  ]]></send>
  <recv request="PRACK"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>

  <send><![CDATA[
    UPDATE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:ctrl@mc.example.com>;tag=server
    To:[$gateway]
    Call-ID: [call_id]
    CSeq: 1 UPDATE
    Contact: <sip:session-1@[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;isfocus
    Resource-Priority: mcpttp.15
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 2 IN IP4 [media_host]
    s=-
    c=IN IP4 [media_host]
    t=0 0
    m=audio [speech_port] RTP/AVP 96
    i=speech
    a=rtpmap:96 AMR-WB/16000
    m=application [floor_port] udp MCPTT
    a=fmtp:MCPTT mc_queueing
  ]]></send>
  <recv response="200"/>

  <send><![CDATA[
    SIP/2.0 200 OK
    Via:[$via]
    From:[$gateway]
    To: <sip:ctrl@mc.example.com>;tag=server
    Call-ID: [call_id]
    CSeq:[$cseq]
    Contact: <sip:session-1@[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;isfocus
    Require: timer
    Session-Expires: 1800;refresher=uac
    Content-Length: 0

  ]]></send>
  <recv request="ACK"/>

  <recv request="BYE"/>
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
