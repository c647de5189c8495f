# The graphrank command, for use with a Neo4j in another container. Build it from the root of the repository:
#   docker build --file docker/Dockerfile --tag graphrank .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/graphrank && /opt/graphrank/bin/pip install --no-cache-dir .

FROM python:3.11-slim-bookworm
COPY --from=build /opt/graphrank /opt/graphrank
# Anyone may write to /cache, because compose runs the command as the owner of the user's files.
RUN useradd --create-home --uid 1000 graphrank && install --directory --mode 1777 /cache /work
ENV PATH=/opt/graphrank/bin:$PATH \
    GRAPHRANK_CACHE=/cache/graphrank \
    MPLCONFIGDIR=/cache/matplotlib \
    NUMBA_CACHE_DIR=/cache/numba
USER 1000
WORKDIR /work
EXPOSE 8765
ENTRYPOINT ["graphrank"]
CMD ["--help"]
