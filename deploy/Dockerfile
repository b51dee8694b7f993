# From the repository's root: docker build --file deploy/Dockerfile --tag cebur .
FROM python:3.11-slim-bookworm AS build
COPY . /source
RUN python -m venv /opt/cebur \
    && /opt/cebur/bin/pip install --no-cache-dir --constraint /source/requirements.txt /source

FROM python:3.11-slim-bookworm
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core postgresql-client \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --system --uid 10001 --home-dir /tmp cebur
COPY --from=build /opt/cebur /opt/cebur
ENV PATH=/opt/cebur/bin:$PATH PYTHONUNBUFFERED=1
USER cebur
EXPOSE 8000 9878
ENTRYPOINT ["cebur"]
CMD ["--help"]
