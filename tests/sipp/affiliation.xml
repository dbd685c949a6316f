<?xml version="1.0" encoding="UTF-8"?>
<!-- TS 24.379 9.2.2.3. The subscription and each PUBLISH are calls of their own. -->
<scenario name="affiliation">
  <Global variables="client,published"/>
  <recv request="PUBLISH" optional="true" next="publish">
    <action>
      <ereg regexp="urn:uuid:[0-9a-f-]*" search_in="body" assign_to="client"/>
      <assign assign_to="published" value="1"/>
    </action>
  </recv>
  <recv request="SUBSCRIBE" rrs="true">
    <action>
      <ereg regexp=".*" search_in="hdr" header="From:" check_it="true" assign_to="gateway"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=server
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:session-1@[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;isfocus
    [last_Expires:]
    Content-Length: 0

  ]]></send>

  <label id="wait"/>
  <pause milliseconds="20"/>
  <nop next="notify" test="published"/>
  <nop next="wait"/>

  <label id="notify"/>
  <send><![CDATA[
    NOTIFY [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    Max-Forwards: 70
    From: <sip:ctrl@mc.example.com>;tag=server
    To:[$gateway]
    Call-ID: [call_id]
    CSeq: 1 NOTIFY
    Contact: <sip:session-1@[local_ip]:[local_port];transport=[transport]>;+g.3gpp.mcptt;isfocus
    Event: presence
    Subscription-State: active;expires=4294967295
    Content-Type: application/pidf+xml
    Content-Length: [len]

    <presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0"
     entity="sip:fire-1@mc.example.com"><tuple id="sip:iwf@lmr.example.org"><status>
    <m:affiliation client="[$client]" expires="2099-01-01T00:00:00Z"/>
    </status></tuple></presence>
  ]]></send>
  <recv response="200"/>
  <recv request="SUBSCRIBE"/>
  <send next="end"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    [last_Expires:]
    Content-Length: 0

  ]]></send>

  <label id="publish"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=server
    [last_Call-ID:]
    [last_CSeq:]
    [last_Expires:]
    SIP-ETag: tag-1
    Content-Length: 0

  ]]></send>
  <label id="end"/>
</scenario>
