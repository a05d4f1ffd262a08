"""What `news` returns."""

from typing import TYPE_CHECKING

from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page


class NewsResult(Result):
    """Coverage by day, its words and tone, and its link to cases.

    Attributes:
        daily: The `articles` and their mean `sentiment`, by date and language.
        sources: The articles by date and source.
        words: Each `word` with its `count` and `per_1000_words`, by language and month.
        articles: Each article's sentiment.
        cases: The two series that the lag test compared.
        lags: For each `lag_days`, the plain correlation `r`, that of the surprises `surprise_r`,
            and a `p_value` that allows for the search among lags.
    """

    command = "news"
    optional_tables = ("lags", "cases")

    def word_answer(self) -> str:
        """Say how much was written, and whether cases led it."""
        from village_render.pages.news import lag_sentence, volume_sentence

        answer = volume_sentence(self.articles, self.daily)
        return f"{answer} {lag_sentence(self.facts['lags'])}" if "lags" in self.facts else answer

    def page(self) -> "Page":
        """Return the link to cases, the volume, the words and the tone."""
        from village_render.pages.news import lag_section, news_sections
        from village_render.report import Page

        sections = news_sections(
            self.articles, self.daily, self.by_language, self.words, self.by_file
        )
        if "lags" in self.facts:
            sections.insert(0, lag_section(self.cases, self.lags, self.facts["lags"]))
        return Page("News coverage", sections, self.facts["parameters"])
