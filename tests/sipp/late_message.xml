<?xml version="1.0" encoding="UTF-8"?>
<!-- A member is told the group's state, and then calls at that state's priority. -->
<scenario name="late_message">
  <recv request="MESSAGE">
    <action>
      <ereg regexp="emergency-ind[^/]*true" search_in="body" assign_to="emergency"/>
      <assignstr assign_to="priority" value="mcpttp.8"/>
    </action>
  </recv>
  <nop condexec="emergency">
    <action>
      <assignstr assign_to="priority" value="mcpttp.15"/>
    </action>
  </nop>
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
    INVITE sip:iwf@lmr.example.org SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:ctrl@mc.example.com>;tag=member
    To: <sip:iwf@lmr.example.org>
    Call-ID: call///[call_id]
    CSeq: 1 INVITE
    Contact: <sip:pf@[local_ip]:[local_port]>
    Accept-Contact: *;+g.3gpp.mcptt;require;explicit
    Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
    P-Asserted-Identity: <sip:ctrl@mc.example.com>
    P-Asserted-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
    Supported: timer
    Resource-Priority: [$priority]
    Content-Type: multipart/mixed;boundary=b1
    Content-Length: [len]

    --b1
    Content-Type: application/sdp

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

    --b1
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <session-type>prearranged</session-type>
    <mcptt-request-uri type="Normal"><mcpttURI>sip:tac-1@lmr.example.org</mcpttURI></mcptt-request-uri>
    <mcptt-calling-user-id type="Normal"><mcpttURI>sip:bob@mc.example.com</mcpttURI></mcptt-calling-user-id>
    </mcptt-Params></mcpttinfo>
    --b1--
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="183" optional="true"/>
  <recv response="200" rrs="true"/>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:ctrl@mc.example.com>;tag=member
    [last_To:]
    Call-ID: call///[call_id]
    CSeq: 1 ACK
    Content-Length: 0

  ]]></send>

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
