"""The search page, in Chromium."""

import json
import urllib.parse

from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

import browser
import harness
from harness import ROOT, eventually, run
from web import Server

EXAMPLES = ROOT / "docs" / "examples"
MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>"


class Page(harness.Case):
    @classmethod
    def setUpClass(cls):
        cls.driver = browser.chromium()
        cls.addClassCleanup(cls.driver.quit)

    def tearDown(self):
        self.assertEqual(self.errors(), [])
        self.driver.get("about:blank")

    def errors(self):
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def texts(self, selector):
        return self.driver.execute_script(
            "return [...document.querySelectorAll(arguments[0])].map(node => node.textContent)",
            selector)

    def shows(self, selector, text):
        eventually(lambda: any(text in one for one in self.texts(selector)))

    def one(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def parameters(self):
        return urllib.parse.parse_qs(urllib.parse.urlsplit(self.driver.current_url).query)

    def test_type_filter_page_and_go_back(self):
        run("index", EXAMPLES, *self.local)
        run("index", self.write("many.bag", "".join(
            f"%grammar many{number:02}\nS -> 'fastp' 'word{number}'\n" for number in range(12))),
            *self.local)
        self.driver.get(Server(self, *self.local).url)
        self.shows(".examples a", "fastp")
        self.one("#query").send_keys("fastp")
        self.shows("#status", "15 workflows")
        self.one("#query").send_keys(Keys.ENTER)
        self.one("[data-key='language=bag']").click()
        self.shows("#status", "12 workflows")
        first = self.texts(".card h2 a")
        self.one("[rel=next]").click()
        self.shows(".pages", "Page 2 of 2")
        self.assertEqual(self.parameters(), {"q": ["fastp"], "f": ["language=bag"], "page": ["2"]})
        self.assertEqual(sorted(first + self.texts(".card h2 a")),
                         [f"many{number:02}" for number in range(12)])
        self.driver.back()
        eventually(lambda: self.texts(".card h2 a") == first)
        self.driver.back()
        self.shows("#status", "15 workflows")
        self.assertEqual(self.one("#query").get_attribute("value"), "fastp")

    def test_ticking_two_tools_by_keyboard_rules_out_a_third(self):
        run("index", EXAMPLES, *self.local)
        self.driver.get(Server(self, *self.local).url + "?q=metagenome+asembly")
        self.shows("#status", "in place of asembly")
        self.one(".card h2 a").send_keys(Keys.ENTER)
        self.shows("h1", "Metagenome assembly")
        self.assertEqual(self.texts(".tools .never"), [])
        for tool in ("metabat2", "metaspades"):
            self.one(f"input[data-key={tool}]").send_keys(Keys.SPACE)
            self.shows(".tools .chosen", tool)
            self.assertEqual(self.driver.switch_to.active_element.get_attribute("data-key"), tool)
        self.assertEqual(self.texts(".tools .never .name"), ["megahit"])
        self.shows(".outcome code", "Assembler: metaSPAdes; Bin contigs: Yes")
        self.shows(".run .choice", "Assembler == metaSPAdes")
        self.assertCountEqual(self.texts(".run .asked"),
                              ["Assemble thoroughly", "Group contigs into genomes"])
        self.one("input[data-key=megahit]").click()
        self.shows(".verdict", "Never in one run")

    def test_completion_and_a_phones_width(self):
        run("index", EXAMPLES, *self.local)
        browser.resize(self.driver, 340, 700, dark=True)
        self.addCleanup(browser.resize, self.driver, 1200, 900)
        self.driver.get(Server(self, *self.local).url)
        self.one("#query").send_keys("metasp")
        eventually(lambda: self.texts("#completions li")[:1] == ["metaspades"])
        self.one("#query").send_keys(Keys.DOWN, Keys.ENTER)
        self.shows(".verdict code", "Assembler: metaSPAdes")
        self.assertEqual(self.parameters(), {"q": ["metaspades"]})
        self.assertTrue(self.driver.execute_script(
            "const root = document.documentElement; return root.scrollWidth <= root.clientWidth"))

    def test_markup_and_script_links_stay_text(self):
        workflow = (EXAMPLES / "metagenome-assembly.ga").read_text()
        workflow = json.loads(workflow.replace("Assembler", f"Assembler {MARKUP}")
                              .replace("Assemble thoroughly", f"Step {MARKUP}"))
        workflow |= {"name": f"Title {MARKUP}", "annotation": "", "tags": [f"<b>{MARKUP[:28]}"]}
        self.write("odd/odd.ga", json.dumps(workflow))
        self.write("odd/README.md", "# Odd\n\nWombats `<i>are</i>` [here](javascript:alert(3)) "
                                    "&lt;script&gt;alert(4)&lt;/script&gt; javascript:alert(5).\n")
        run("index", self.folder / "odd", "--label", "author=<u>someone</u>", *self.local)
        url = Server(self, *self.local).url

        def check():
            self.assertEqual(self.texts("body :is(img, script, i, b, u, [onerror])"), [])
            self.assertEqual(self.texts("a:not([href^='?'], [href='./'])"), [])

        self.driver.get(url + "?q=wombats+metaspades")
        self.shows(".card h2", f"Title {MARKUP}")
        self.shows(".snippet", "<script>alert(4)</script> javascript:alert(5)")
        self.shows(".verdict code", f"Assembler {MARKUP}")
        self.shows(".facets", "<u>someone</u>")
        check()
        self.one(".card h2 a").click()
        self.shows(".run .choice", f"Assembler {MARKUP}")
        self.shows(".run .asked", f"Step {MARKUP}")
        check()
        self.driver.get(url + "?" + urllib.parse.urlencode({"q": MARKUP, "f": f"<b>={MARKUP}"}))
        self.shows(".facets", MARKUP)
        check()
        # No reader lets such an address through, so the page's own guard is called directly.
        self.assertEqual(self.driver.execute_async_script(
            "import('./dom.js').then(({outsideLink}) => arguments[1]("
            "arguments[0].map(address => Boolean(outsideLink(address, 'x')))))",
            ["javascript:alert(1)//https://", " javascript:1", "data:,x", "https://example.org"]),
            [False, False, False, True])

    def test_an_empty_index_no_hits_and_a_searcher_that_is_down(self):
        self.start_both()
        self.driver.get(Server(self, *self.searcher.where).url)
        self.shows(".notice", "The index is empty")
        self.index(EXAMPLES)
        self.one("#query").send_keys("zzzzzz", Keys.ENTER)
        self.shows(".notice", "No workflow fits that")
        self.searcher.stop()
        self.one(".home").click()
        self.shows(".notice", "not answering")
        self.searcher.start()

        def recovers():
            self.driver.execute_script("document.querySelector('.notice button')?.click()")
            return self.texts(".card")

        eventually(recovers)
        self.assertEqual([error for error in self.errors() if "status of 503" not in error], [])


if __name__ == "__main__":
    harness.main()
