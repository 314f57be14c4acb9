# The front door. Each target installs the Debian packages that it lacks, and says so first.

BUILD ?= build
PREFIX ?= /usr/local
JOBS ?= $(shell nproc)
CMAKE_FLAGS ?=
PYTHON := /usr/bin/python3
CCACHE := -DCMAKE_C_COMPILER_LAUNCHER=ccache -DCMAKE_CXX_COMPILER_LAUNCHER=ccache

BUILD_PACKAGES := build-essential cmake ninja-build ccache libns3-dev ns3 libgsl-dev \
                  libsqlite3-dev libxml2-dev libpython3-dev libexpat1-dev zlib1g-dev libsodium-dev
TREE_PACKAGES := $(BUILD_PACKAGES) dpkg-dev python3 rsync
PYTHON_PACKAGES := python3-jinja2 python3-matplotlib python3-pandas python3-scipy python3-tqdm
BROWSER_PACKAGES := chromium chromium-driver python3-selenium fonts-dejavu-core
DAEMON_PACKAGES := iproute2 iputils-ping libfaketime nftables socat tshark
TEST_PACKAGES := clang libclang-rt-dev libcmocka-dev libexpat1-dev zlib1g-dev python3-pytest sqlite3
# Without netbase, a minimal system cannot resolve localhost.
PROGRAM_TEST_PACKAGES := $(TEST_PACKAGES) $(BROWSER_PACKAGES) $(DAEMON_PACKAGES) python3-distributed \
                         python3-pytest-xdist netbase
LINT_PACKAGES := clang-format clang-tidy shellcheck flake8 mypy libcmocka-dev \
                 lua-check mandoc

.PHONY: all configure install package demo demo-unicast test test-core test-ns3 test-programs \
        test-wifi test-tree test-install test-arm soak fuzz coverage valgrind bench lint manual \
        docs clean
.NOTPARALLEL:

all: configure
	cmake --build $(BUILD) -j $(JOBS)

# The README's commands ask for all their packages at once, so that one printed command is enough.
demo demo-unicast: LATER_PACKAGES := sqlite3
test: LATER_PACKAGES := $(PROGRAM_TEST_PACKAGES)

configure:
	@tools/need-packages $(BUILD_PACKAGES) $(PYTHON_PACKAGES) $(LATER_PACKAGES)
	@cmake -S . -B $(BUILD) -G Ninja --log-level=WARNING $(CCACHE) $(CMAKE_FLAGS)

install: all
	cmake --install $(BUILD) --prefix $(PREFIX)

package: all
	@tools/need-packages dpkg-dev file
	cd $(BUILD) && cpack

demo: all
	@tools/need-packages sqlite3
	@examples/demo.sh $(BUILD)/bin $(BUILD)/demo

# SCENARIO passes flags to every run, such as SCENARIO="--maxSpeed=30 --link=wifi".
demo-unicast: all
	@tools/need-packages sqlite3
	@examples/compare-unicast.sh $(BUILD)/bin/manetcast-sim $(BUILD)/unicast.db $(SCENARIO)

test: configure test-core test-ns3 test-programs

test-core:
	@tools/need-packages build-essential cmake ninja-build ccache $(TEST_PACKAGES)
	for compiler in gcc clang; do \
	  cmake -S test/core -B $(BUILD)/core-$$compiler -G Ninja --log-level=WARNING \
	        -DCMAKE_C_COMPILER=$$compiler -DCMAKE_C_COMPILER_LAUNCHER=ccache && \
	  cmake --build $(BUILD)/core-$$compiler -j $(JOBS) && \
	  ctest --test-dir $(BUILD)/core-$$compiler -j $(JOBS) --output-on-failure || exit; \
	done

test-ns3: all
	cmake --build $(BUILD) -j $(JOBS) --target manetcast-test-runner
	tools/run-suites $(BUILD)/bin/manetcast-test-runner $(JOBS)

# One worker more than cores, because the daemon's tests mostly wait.
test-programs: all
	@tools/need-packages $(PROGRAM_TEST_PACKAGES)
	cmake --build $(BUILD) -j $(JOBS) --target manetcast-golden
	MANETCAST_BIN=$(BUILD)/bin $(PYTHON) -m pytest -q -rs -p no:cacheprovider \
	  -n $$(($(JOBS) + 1)) --dist loadfile test/python

# Every protocol on every set-up of stock Wi-Fi. ONLY is a pattern, such as ONLY=lpbr-on-ac.
test-wifi: configure
	cmake --build $(BUILD) -j $(JOBS) --target manetcast-test-runner
	MANETCAST_ALL_WIFI=1 tools/run-trials $(BUILD)/bin/manetcast-test-runner $(JOBS) '$(ONLY)'

# Random runs on stock Wi-Fi, asserts on. SEEDS=17 reruns one; PROTOCOL=aodv uses ns-3's own.
SEEDS ?= 1-500
soak:
	@tools/need-packages $(TREE_PACKAGES)
	MANETCAST_SOAK_SEEDS=$(SEEDS) MANETCAST_SOAK_PROTOCOL=$(PROTOCOL) \
	  tools/test-in-ns3-tree --trials $(JOBS)

# The suites and examples under ns-3's own test.py, with the module in contrib/ and asserts on.
test-tree:
	@tools/need-packages $(TREE_PACKAGES)
	tools/test-in-ns3-tree

# The package, an installation under a prefix and pip's, each used from outside the checkout.
test-install: package
	@tools/need-packages git pkg-config python3-pip python3-pytest python3-setuptools python3-venv \
	                     python3-wheel
	MANETCAST_BIN=$(BUILD)/bin $(PYTHON) -m pytest -q -p no:cacheprovider test/install

test-arm:
	@tools/need-packages binutils clang libnewlib-dev
	tools/check-arm $(BUILD)/arm

# FUZZ=-max_total_time=300 gives each target five minutes; TARGETS chooses some of them.
FUZZ ?= -runs=1000
fuzz:
	@tools/need-packages build-essential cmake ninja-build ccache libsodium-dev $(TEST_PACKAGES)
	cmake -S test/fuzz -B $(BUILD)/fuzz -G Ninja --log-level=WARNING -DCMAKE_C_COMPILER=clang \
	      -DCMAKE_C_COMPILER_LAUNCHER=ccache
	cmake --build $(BUILD)/fuzz -j $(JOBS)
	test/fuzz/run $(BUILD)/fuzz $(JOBS) $(FUZZ) $(TARGETS)

# The lines of model/core that the C tests reach.
coverage:
	@tools/need-packages build-essential cmake ninja-build gcovr $(TEST_PACKAGES)
	cmake -S test/core -B $(BUILD)/coverage -G Ninja --log-level=WARNING -DCOVERAGE=ON
	cmake --build $(BUILD)/coverage -j $(JOBS)
	find $(BUILD)/coverage -name '*.gcda' -delete
	ctest --test-dir $(BUILD)/coverage -j $(JOBS) --output-on-failure
	gcovr --root . --filter model/core/ --fail-under-line 90 --print-summary $(BUILD)/coverage

valgrind: all
	@tools/need-packages valgrind
	tools/check-memory $(BUILD)/bin/manetcast-sim $(JOBS)

# BENCH passes options, such as BENCH="--parts speed --trace FILE". The fidelity part takes longest.
bench: all
	@tools/need-packages ns2 time linux-perf python3 iproute2 socat libcmocka-dev
	cmake --build $(BUILD) -j $(JOBS) --target manetcast-golden
	PYTHONPATH=bindings/python $(PYTHON) -B test/bench/bench.py $(BUILD)/bin/manetcast-sim $(BENCH)

lint: configure
	@tools/need-packages $(LINT_PACKAGES)
	tools/lint $(BUILD) $(JOBS)

manual:
	@tools/need-packages python3-sphinx
	$(PYTHON) -B -m sphinx -q -W -b html doc $(BUILD)/doc

# Rewrites the page that is generated from the parameter tables.
docs: all
	$(BUILD)/bin/manetcast-parameters > doc/parameters.rst

clean:
	rm -rf $(BUILD)
