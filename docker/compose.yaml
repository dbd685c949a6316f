# The gateway between a simulated radio and a simulated MCPTT server:
#   docker compose -f docker/compose.yaml up --build
# The radio calls, the dispatcher answers and declares an emergency, and http://127.0.0.1:8080/
# shows it. The three share the gateway's network, and talk to each other on its loopback.
x-confined: &confined
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-simulator: &simulator
  <<: *confined
  build: {context: .., dockerfile: docker/Dockerfile, target: simulator}
  network_mode: service:gateway

services:
  gateway:
    <<: *confined
    build: {context: .., dockerfile: docker/Dockerfile, target: gateway}
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["./iwf.conf:/etc/iwf/iwf.conf:ro"]
    # Like the simulated server, it forgets the emergency when it stops. A real site needs a volume.
    tmpfs: ["/var/lib/iwf:uid=10001,gid=10001,mode=0750"]
    stop_grace_period: 40s

  server:
    <<: *simulator
    command: >-
      server --listen 127.0.0.1:5070 --gateway sip:127.0.0.1:5060;transport=tcp
      listen wait 1 talk /speech/answer.wav wait 1 priority emergency wait 86400
    depends_on: [gateway]

  radio:
    <<: *simulator
    # The first wait lets the gateway find the server, which it probes every 5 s.
    command: >-
      radio --local 127.0.0.1:32001 --remote 127.0.0.1:34001 --id 1234 --talkgroup 101
      wait 7 talk /speech/call.wav listen wait 86400
    depends_on: [server]
