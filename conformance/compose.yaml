# Servers for the tests, on the loopback interface only:
#
#   docker compose -f conformance/compose.yaml up --wait
#   export SPROC_TEST_POSTGRES='postgres://postgres:sproc@127.0.0.1:15432/postgres?sslmode=disable'
#   export SPROC_TEST_MYSQL='root:sproc@tcp(127.0.0.1:13306)/'   # MariaDB; 13308 for MySQL 8
#   go test ./...
#
# The tests have been run on installed servers, and not on these images.
services:
  postgres:
    image: postgres:15
    command: -c fsync=off
    environment:
      POSTGRES_PASSWORD: sproc
    ports: ["127.0.0.1:15432:5432"]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1]
      interval: 2s
      retries: 60

  mariadb:
    image: mariadb:10.11
    environment:
      MARIADB_ROOT_PASSWORD: sproc
    ports: ["127.0.0.1:13306:3306"]
    healthcheck:
      test: [CMD, mariadb-admin, ping, -h, 127.0.0.1, -psproc]
      interval: 2s
      retries: 60

  mysql:
    image: mysql:8.4
    environment:
      MYSQL_ROOT_PASSWORD: sproc
    ports: ["127.0.0.1:13308:3306"]
    healthcheck:
      test: [CMD, mysqladmin, ping, -h, 127.0.0.1, -psproc]
      interval: 2s
      retries: 60
