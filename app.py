"""The dashboard's navigation. Start it with `tdmckp` or `streamlit run app.py`."""

from pages.ui import shell

shell.run()
