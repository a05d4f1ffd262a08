"""What `news` returns."""

from typing import TYPE_CHECKING

from village_sim.results.result import Result

if TYPE_CHECKING:
    from village_render.report import Page


class NewsResult(Result):
    """Coverage by day, its words and tone, and its link to cases. See docs/companions.md."""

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
