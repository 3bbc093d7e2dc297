# Every target installs what it is missing.

BIN := node_modules/.bin
# By its path, because the older Vite that the tests use has a command of the same name.
VITE := node node_modules/vite/bin/vite.js
MODULES := node_modules/.package-lock.json
WASM := js/wasm/tpdm_bg.wasm
PACKAGE := js/dist/index.js
PAGES := www/dist/index.html
sources = $(shell find $(1) -type f)

.PHONY: build demo package test test-rust test-wasm test-browser browser postgres lint format bench evaluation dist
.DELETE_ON_ERROR:
.NOTPARALLEL:

build: $(PAGES)
	cargo build --release --locked

demo: build
	target/release/tpdm demo

package: $(PACKAGE)

test: test-rust test-wasm test-browser

test-rust: $(PAGES) postgres
	cargo test --release --locked --no-fail-fast

test-wasm: browser
	scripts/test-wasm

test-browser: build browser
	$(BIN)/playwright test

browser:
	@{ command -v chromium || command -v google-chrome; } >/dev/null && command -v chromedriver >/dev/null \
		|| scripts/system-packages chromium chromium-driver fonts-dejavu-core

postgres:
	@ls /usr/lib/postgresql/*/bin/initdb >/dev/null 2>&1 || command -v initdb >/dev/null \
		|| scripts/system-packages postgresql

lint: $(PACKAGE)
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	cargo clippy --locked --manifest-path fuzz/Cargo.toml --target-dir target -- -D warnings
	scripts/with-wasm cargo clippy --locked -p tpdm-wasm -p tpdm-curve --lib --test browser --target wasm32-unknown-unknown -- -D warnings
	$(BIN)/prettier --check --log-level warn .
	$(BIN)/eslint --max-warnings 0 .
	$(BIN)/tsc -p js --noEmit
	$(BIN)/tsc -p www

format: $(MODULES)
	cargo fmt --all
	$(BIN)/prettier --write --log-level warn .

evaluation: build
	target/release/tpdm-evaluation

bench: build browser
	node bench/run.js

dist: build
	scripts/dist

$(MODULES): package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund

$(WASM): $(call sources,crate/curve/src crate/core/src crate/wasm/src) Cargo.toml Cargo.lock | $(MODULES)
	scripts/with-wasm wasm-pack build --mode no-install --target web --profile wasm --no-opt --no-pack \
		--out-dir ../../js/wasm --out-name tpdm crate/wasm --locked
	rm -f js/wasm/.gitignore
	$(BIN)/wasm-opt -O2 --strip-debug --strip-producers $@ -o $@

$(PACKAGE): $(WASM) $(call sources,js/src) $(MODULES)
	rm -rf js/dist
	$(BIN)/tsc -p js

# Cargo cannot see that a folder of embedded files has appeared, so the file that embeds it is touched.
$(PAGES): $(PACKAGE) $(shell find www -type f -not -path 'www/dist/*')
	$(VITE) build www
	touch crate/tpdm/src/main.rs
