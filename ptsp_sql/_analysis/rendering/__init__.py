"""Pictures and the report's page. They take frames and know no store."""
