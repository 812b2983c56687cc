# From the repository's top folder: docker build -f deployments/Dockerfile -t portico .
FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETARCH VERSION=devel
RUN CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /portico ./cmd/portico

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /portico /portico
USER 65532:65532
EXPOSE 7000 7001 7002
ENTRYPOINT ["/portico"]
