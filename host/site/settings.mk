# Rewrites the schema and the settings reference. From the root: make -f host/site/settings.mk

.PHONY: settings
settings:
	cargo build --locked -p vigie
	target/debug/vigie schema >docs/site.schema.json
	target/debug/vigie schema --markdown >docs/settings.md
