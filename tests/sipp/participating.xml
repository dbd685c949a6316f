<?xml version="1.0" encoding="UTF-8"?>
<!-- A participating function behind a proxy, which accepts whatever its client asks for. -->
<scenario name="participating">
  <recv request="PUBLISH" optional="true" next="publish"/>
  <recv request="MESSAGE" optional="true" next="accept"/>
  <recv request="REFER" optional="true" next="accept"/>
  <recv request="INVITE" optional="true" next="invite"/>
  <recv request="SUBSCRIBE" rrs="true">
    <action>
      <ereg regexp=".*" search_in="hdr" header="From:" check_it="true" assign_to="gateway"/>
      <ereg regexp="urn:uuid:[0-9a-f-]*" search_in="body" check_it="true" assign_to="client"/>
    </action>
  </recv>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=server
    [last_Call-ID:]
    [last_CSeq:]
    [last_Record-Route:]
    Contact: <sip:session-1@[local_ip]:[local_port]>;+g.3gpp.mcptt;isfocus
    [last_Expires:]
    Content-Length: 0

  ]]></send>
  <send><![CDATA[
    NOTIFY [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    [routes]
    Max-Forwards: 70
    From: <sip:ctrl@mc.example.com>;tag=server
    To:[$gateway]
    Call-ID: [call_id]
    CSeq: 1 NOTIFY
    Contact: <sip:session-1@[local_ip]:[local_port]>;+g.3gpp.mcptt;isfocus
    Event: presence
    Subscription-State: active;expires=4294967295
    Content-Type: application/pidf+xml
    Content-Length: [len]

    <presence xmlns="urn:ietf:params:xml:ns:pidf" xmlns:m="urn:3gpp:ns:mcpttPresInfo:1.0"
     entity="sip:gateway1@mc.example.com"><tuple id="[$client]"><status>
    <m:affiliation group="sip:fire-1@mc.example.com" status="affiliated"/>
    </status></tuple></presence>
  ]]></send>
  <label id="subscribed"/>
  <recv response="200" optional="true"/>
  <recv request="SUBSCRIBE"/>
  <send next="subscribed"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    [last_Expires:]
    Content-Length: 0

  ]]></send>

  <label id="invite"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=server
    [last_Call-ID:]
    [last_CSeq:]
    [last_Record-Route:]
    Contact: <sip:session-1@[local_ip]:[local_port]>;+g.3gpp.mcptt;isfocus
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
    a=fmtp:MCPTT mc_queueing
  ]]></send>
  <recv request="ACK"/>
  <label id="in_session"/>
  <recv request="BYE" optional="true" next="bye"/>
  <recv request="OPTIONS"/>
  <send next="in_session"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>
  <label id="bye"/>
  <send next="end"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0

  ]]></send>

  <label id="accept"/>
  <send next="end"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=server
    [last_Call-ID:]
    [last_CSeq:]
    [last_Refer-Sub:]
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
    SIP-ETag: tag-[call_number]
    Content-Length: 0

  ]]></send>
  <label id="end"/>
</scenario>
