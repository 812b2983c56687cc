LINT := .bin/golangci-lint
DURATION ?= 10m
SEED ?= $(shell date +%s)

.PHONY: help run test lint build chaos

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-8s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)

run: ## Install what is missing, then start Portico with the example backend
	@scripts/setup.sh run
	@$(MAKE) --no-print-directory build
	@exec bin/portico dev --example

test: ## Install what is missing, then run every test with the race detector
	@scripts/setup.sh test
	go test -race -timeout 15m ./...

lint: $(LINT) ## Run the linters, on the tests too
	$(LINT) run ./...

build: ## Build bin/portico
	go build -o bin/portico ./cmd/portico

chaos: ## Check withdrawal under faults for DURATION (10m), from SEED
	@scripts/setup.sh test
	go test -race -count 1 -timeout 0 -v -run '^TestHistoryUnderFaults$$' ./test -chaos.duration $(DURATION) -chaos.seed $(SEED)

$(LINT): scripts/tools/go.mod scripts/tools/go.sum
	GOBIN="$(CURDIR)/.bin" go -C scripts/tools install tool
	@touch $@
