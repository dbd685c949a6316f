<?xml version="1.0" encoding="UTF-8"?>
<!-- Accepts a call and each re-INVITE in it, until the gateway hangs up. -->
<scenario name="answer">
  <recv request="INVITE"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=server
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:session-1@[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;isfocus
    Require: timer
    Session-Expires: 1800;refresher=uac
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
  <recv request="ACK"/>

  <label id="in_call"/>
  <recv request="BYE" optional="true" next="end"/>
  <recv request="INVITE"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:session-1@[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;isfocus
    Require: timer
    Session-Expires: 1800;refresher=uac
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
  <recv request="ACK" next="in_call"/>

  <label id="end"/>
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
