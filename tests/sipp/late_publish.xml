<?xml version="1.0" encoding="UTF-8"?>
<!-- A member affiliates to a hosted group. -->
<scenario name="late_publish">
  <send><![CDATA[
    PUBLISH sip:iwf@lmr.example.org SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:ctrl@mc.example.com>;tag=member
    To: <sip:iwf@lmr.example.org>
    Call-ID: publish///[call_id]
    CSeq: 1 PUBLISH
    Accept-Contact: *;+g.3gpp.mcptt;require;explicit
    Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
    P-Asserted-Identity: <sip:ctrl@mc.example.com>
    P-Asserted-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
    Event: presence
    Expires: 4294967295
    Content-Type: multipart/mixed;boundary=b1
    Content-Length: [len]

    --b1
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <mcptt-request-uri type="Normal"><mcpttURI>sip:tac-1@lmr.example.org</mcpttURI></mcptt-request-uri>
    <mcptt-calling-user-id type="Normal"><mcpttURI>sip:bob@mc.example.com</mcpttURI></mcptt-calling-user-id>
    </mcptt-Params></mcpttinfo>
    --b1
    Content-Type: application/pidf+xml

    <presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0" entity="sip:tac-1@lmr.example.org">
    <tuple id="sip:bob@mc.example.com"><status><m:affiliation client="urn:uuid:00000000-0000-4000-8000-000000000001"/></status></tuple>
    </presence>
    --b1--
  ]]></send>
  <recv response="200"/>
</scenario>
