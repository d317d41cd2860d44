FROM python:3.13-slim AS build
WORKDIR /src
COPY . .
RUN python -m venv /opt/keiho \
 && /opt/keiho/bin/pip install --no-cache-dir --constraint constraints.txt '.[postgresql,apprise]'

FROM python:3.13-slim
COPY --from=build /opt/keiho /opt/keiho
RUN useradd --system --uid 10001 keiho && install --directory --owner keiho /data
USER keiho
ENV PATH=/opt/keiho/bin:$PATH
# Holds config.yaml, the team files and the database.
WORKDIR /data
VOLUME /data
ENTRYPOINT ["keiho"]
CMD ["run"]
