# From the repository's root: docker build -f deploy/Dockerfile -t parsemine .
FROM python:3.12-slim
COPY pyproject.toml constraints.txt README.md LICENSE /src/
COPY service /src/service
COPY worker /src/worker
COPY sql /src/sql
COPY migrations /src/migrations
RUN pip install --no-cache-dir --constraint /src/constraints.txt /src && rm -r /src \
    && useradd --system --create-home parsemine
USER parsemine
EXPOSE 8470
ENTRYPOINT ["parsemine"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8470"]
