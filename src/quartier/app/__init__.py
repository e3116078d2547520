"""The browser app. Only `server`, `main`, `show`, `forms` and `screens` know Streamlit."""
