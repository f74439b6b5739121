# The console's modules are served as they are written. Node is needed only to lint them.

WEB := host/hmi/console
WEB_TOOLS := $(WEB)/node_modules/.package-lock.json

.PHONY: lint-web
lint: lint-web

lint-web: $(WEB_TOOLS)
	cd $(WEB) && node_modules/.bin/prettier --check --log-level warn static locales *.js tsconfig.json
	cd $(WEB) && node_modules/.bin/eslint --max-warnings 0 .
	cd $(WEB) && node_modules/.bin/tsc

$(WEB_TOOLS): $(WEB)/package-lock.json
	tools/install-packages.sh npm
	cd $(WEB) && npm ci --ignore-scripts --no-audit --no-fund
