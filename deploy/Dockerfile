# One image with all three programs. From the root of the repository:
#   docker build -f deploy/Dockerfile -t wfsearch:0.1.0 .

FROM debian:12-slim AS build
ARG DEBIAN_FRONTEND=noninteractive
WORKDIR /src
COPY packages.txt .
RUN apt-get update \
 && sed -n 's/^build //p' packages.txt | xargs apt-get install -y --no-install-recommends
COPY . .
RUN cmake -S . -B /build -G Ninja -DCMAKE_BUILD_TYPE=Release \
 && ninja -C /build -j "$(nproc)" wfsearch wfsearch-indexer wfsearch-searcher \
 && install -s -D -t /out/bin \
      /build/bin/wfsearch /build/bin/wfsearch-indexer /build/bin/wfsearch-searcher \
 && deploy/runtime-packages.sh /out/bin/* >/out/runtime-packages.txt

FROM debian:12-slim
ARG DEBIAN_FRONTEND=noninteractive
COPY --from=build /out/runtime-packages.txt /usr/local/share/wfsearch/
# ca-certificates is for --tls and https, which trust the system's authorities; git for git URLs
# and .gitignore files.
RUN apt-get update \
 && xargs -a /usr/local/share/wfsearch/runtime-packages.txt \
      apt-get install -y --no-install-recommends ca-certificates git \
 && rm -rf /var/lib/apt/lists/* \
 && groupadd --gid 10001 wfsearch \
 && useradd --uid 10001 --gid 10001 --home-dir /nonexistent --shell /usr/sbin/nologin wfsearch \
 && install -d -o 10001 -g 10001 /var/lib/wfsearch
COPY --from=build /out/bin/ /usr/local/bin/
# A number, because Kubernetes cannot verify runAsNonRoot from a name.
USER 10001:10001
# A missing library fails the build here, and not a pod later.
RUN wfsearch --version && wfsearch-indexer --version && wfsearch-searcher --version
EXPOSE 7410 7411 7412
CMD ["wfsearch", "--help"]
