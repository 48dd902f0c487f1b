"""The dashboard's navigation. Start it with `tdmckp` or `streamlit run app.py`."""

from pages.ui.shell import navigation

navigation.run()
