# Neo4j with its Browser, and beside it graphrank: the command, and the service. docs/neo4j.md says how to use them.
name: graphrank

services:
  neo4j:
    image: neo4j:5.26-community
    environment:
      NEO4J_AUTH: neo4j/${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to 8 or more characters without a slash}
      NEO4J_dbms_usage__report_enabled: "false"
      NEO4J_client_allow__telemetry: "false"
      NEO4J_server_memory_heap_max__size: ${GRAPHRANK_HEAP:-2g}
      NEO4J_server_memory_pagecache_size: ${GRAPHRANK_PAGE_CACHE:-1g}
    ports:
      - 127.0.0.1:7474:7474
      - 127.0.0.1:7687:7687
    volumes:
      - data:/data
    healthcheck:
      # HTTP needs no password, and the server opens it after Bolt.
      test: [CMD, wget, --quiet, --spider, "http://127.0.0.1:7474"]
      interval: 5s
      timeout: 5s
      retries: 12
      start_period: 60s
    stop_grace_period: 2m
    restart: unless-stopped

  graphrank: &command
    # A profile keeps `up` from starting it. `run` starts it all the same.
    profiles: [cli]
    build:
      context: ..
      dockerfile: docker/Dockerfile
    user: ${GRAPHRANK_USER:-1000:1000}
    environment: &login
      NEO4J_URI: bolt://neo4j:7687
      NEO4J_USERNAME: neo4j
      NEO4J_PASSWORD: ${NEO4J_PASSWORD:?Set NEO4J_PASSWORD to 8 or more characters without a slash}
    volumes:
      - ${GRAPHRANK_FILES:-..}:/work
      - cache:/cache
    depends_on:
      neo4j:
        condition: service_healthy

  serve:
    <<: *command
    profiles: []
    # Inside the container it listens everywhere. The published port keeps it to this machine.
    command: [serve, --host, 0.0.0.0, --port, "8765", --no-browser]
    environment:
      <<: *login
      GRAPHRANK_TOKEN: ${GRAPHRANK_TOKEN:-}
    ports:
      - 127.0.0.1:8765:8765
    volumes:
      - cache:/cache
    # Requests get 3 s to finish, and then a cancelled job gets 20 s to undo what it wrote.
    stop_grace_period: 30s
    restart: unless-stopped

volumes:
  data:
  cache:
