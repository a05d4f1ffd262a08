"""News coverage: volume, frequent words, sentiment, and its link to cases."""

from village_sim.analysis.news.articles import read_articles
from village_sim.analysis.news.coverage import analyse_news
from village_sim.analysis.news.lags import lag_test

__all__ = ["analyse_news", "lag_test", "read_articles"]
