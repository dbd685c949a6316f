<?xml version="1.0" encoding="UTF-8"?>
<!-- A call to the gateway through a record-routing proxy. The test sends INFO to end it. -->
<scenario name="call_through_proxy">
  <send retrans="500"><![CDATA[
    INVITE sip:gateway1@mc.example.com SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:ctrl@mc.example.com>;tag=server
    To: <sip:gateway1@mc.example.com>
    Call-ID: [call_id]
    CSeq: 1 INVITE
    Contact: <sip:session-1@[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;isfocus
    Accept-Contact: *;+g.3gpp.mcptt;require;explicit
    P-Asserted-Identity: <sip:ctrl@mc.example.com>
    P-Asserted-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
    Supported: timer
    Session-Expires: 1800
    Answer-Mode: Auto
    Resource-Priority: mcpttp.0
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

    <?xml version="1.0" encoding="UTF-8"?>
    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <session-type>prearranged</session-type>
    <mcptt-request-uri type="Normal"><mcpttURI>sip:gateway1@mc.example.com</mcpttURI></mcptt-request-uri>
    <mcptt-calling-user-id type="Normal"><mcpttURI>sip:dispatcher@mc.example.com</mcpttURI></mcptt-calling-user-id>
    <mcptt-calling-group-id type="Normal"><mcpttURI>sip:fire-1@mc.example.com</mcpttURI></mcptt-calling-group-id>
    </mcptt-Params></mcpttinfo>
    --b1--
  ]]></send>
  <recv response="100" optional="true"/>
  <recv response="200" rrs="true"/>
  <send><![CDATA[
    ACK [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    [routes]
    Max-Forwards: 70
    From: <sip:ctrl@mc.example.com>;tag=server
    [last_To:]
    Call-ID: [call_id]
    CSeq: 1 ACK
    Content-Length: 0

  ]]></send>

  <recv request="INFO"/>
  <send retrans="500"><![CDATA[
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    [routes]
    Max-Forwards: 70
    From: <sip:ctrl@mc.example.com>;tag=server
    [last_To:]
    Call-ID: [call_id]
    CSeq: 2 BYE
    Content-Length: 0

  ]]></send>
  <recv response="200"/>
</scenario>
