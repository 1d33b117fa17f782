"""Every policy of a small setting. The verdict `exhausted` trusts this package."""
