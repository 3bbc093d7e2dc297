# Every target installs what it is missing.

BIN := node_modules/.bin
# By its path, because the older Vite that the tests use has a command of the same name.
VITE := node node_modules/vite/bin/vite.js
MODULES := node_modules/.package-lock.json
WASM := js/wasm/tpdm_bg.wasm
PACKAGE := js/dist/index.js
PAGES := www/dist/index.html
# Says that the module was built for the demo, and has not been through wasm-opt.
UNSHRUNK := target/wasm/unshrunk
# Small functions that stand beside their like compress a tenth better than large ones.
SHRINK := -Oz --one-caller-inline-max-function-size 20 --skip-pass=merge-similar-functions --reorder-functions-by-name \
	--zero-filled-memory --low-memory-unused --strip-debug --strip-producers
# Version 1 of every format.
RELEASED := ced3ca5
export PATH := $(or $(XDG_CACHE_HOME),$(HOME)/.cache)/tpdm/bin:$(PATH)
sources = $(shell find $(1) -type f)

.PHONY: build library demo package test test-rust test-wasm test-browser test-released browser engines postgres \
	lint format lab bench evaluation dist
.DELETE_ON_ERROR:
ifndef SIDE_BY_SIDE
.NOTPARALLEL:
endif

# Only the last step needs the pages, and making them leaves a core idle.
build:
	@$(MAKE) --no-print-directory -j SIDE_BY_SIDE=1 $(PAGES) library
	cargo build --release --locked -p tpdm

library:
	cargo build --release --locked -p tpdm --lib

# Shrinking the module takes half a minute, and a download over loopback gains nothing from it.
demo:
	@$(MAKE) --no-print-directory build FOR_DEMO=1
	target/release/tpdm demo

package: $(PACKAGE)

test: test-rust test-wasm test-browser

test-rust: $(PAGES) postgres
	cargo test --release --locked --no-fail-fast

test-wasm: engines
	scripts/test-wasm

test-browser: build engines
	$(BIN)/playwright test --project today

test-released: build
	folder=$$(scripts/released-package $(RELEASED)) && TPDM_RELEASED=$$folder $(BIN)/playwright test --project released

browser:
	@{ command -v chromium || command -v google-chrome; } >/dev/null && command -v chromedriver >/dev/null \
		|| scripts/system-packages chromium chromium-driver fonts-dejavu-core

engines: browser
	@{ command -v firefox-esr || command -v firefox; } >/dev/null || scripts/system-packages firefox-esr
	@command -v WebKitWebDriver >/dev/null && command -v xvfb-run >/dev/null \
		|| scripts/system-packages webkit2gtk-driver xvfb xauth
	@command -v geckodriver >/dev/null || scripts/install-tool geckodriver@0.36.0

postgres:
	@ls /usr/lib/postgresql/*/bin/initdb >/dev/null 2>&1 || command -v initdb >/dev/null \
		|| scripts/system-packages postgresql

lint: $(PACKAGE)
	cargo fmt --all --check
	cargo clippy --release --locked --workspace --all-targets -- -D warnings
	cargo fmt --check --manifest-path crate/lab/fuzz/Cargo.toml
	cargo clippy --locked --manifest-path crate/lab/fuzz/Cargo.toml --target-dir target -- -D warnings
	scripts/with-wasm cargo clippy --locked -p tpdm-wasm -p tpdm-curve --lib --test browser --target wasm32-unknown-unknown -- -D warnings
	$(BIN)/prettier --check --log-level warn .
	$(BIN)/eslint --max-warnings 0 .
	$(BIN)/tsc -p js --noEmit
	$(BIN)/tsc -p www

format: $(MODULES)
	cargo fmt --all
	cargo fmt --manifest-path crate/lab/fuzz/Cargo.toml
	$(BIN)/prettier --write --log-level warn .

lab:
	cargo build --release --locked -p tpdm-lab

evaluation: lab
	target/release/tpdm-evaluation

bench: build lab browser
	node crate/lab/bench/run.js

# What is released is built by the standard tool.
dist:
	rm -f $(WASM)
	$(MAKE) build BINDINGS=wasm-pack
	scripts/dist

$(MODULES): package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund

$(WASM): $(call sources,crate/curve/src crate/number/src crate/core/src crate/wasm/src) Cargo.toml Cargo.lock | $(MODULES)
ifeq ($(BINDINGS),wasm-pack)
	scripts/with-wasm-pack wasm-pack build --mode no-install --target web --profile wasm --no-opt --no-pack \
		--out-dir ../../js/wasm --out-name tpdm crate/wasm --locked
	rm -f js/wasm/.gitignore
else
	scripts/with-wasm cargo build --locked --profile wasm --target wasm32-unknown-unknown -p tpdm-wasm
	cargo run --locked --profile tool -p tpdm-bindgen -- target/wasm/wasm32-unknown-unknown/wasm/tpdm_wasm.wasm js/wasm
endif
ifdef FOR_DEMO
	touch $(UNSHRUNK)
else
	$(BIN)/wasm-opt $(SHRINK) $@ -o $@
	rm -f $(UNSHRUNK)

ifneq ($(wildcard $(UNSHRUNK)),)
.PHONY: $(WASM)
endif
endif

$(PACKAGE): $(WASM) $(call sources,js/src) $(MODULES)
	rm -rf js/dist
	$(BIN)/tsc -p js

# Cargo cannot see that a folder of embedded files has appeared, so the file that embeds it is touched.
$(PAGES): $(PACKAGE) $(shell find www -type f -not -path 'www/dist/*')
	$(VITE) build www
	touch crate/tpdm/src/main.rs
