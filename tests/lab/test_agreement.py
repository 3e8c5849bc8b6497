"""Real daemons give the simulator's figures, and the demo carries its text."""

import unittest

from lab import LabTest, skip_without_namespaces


class Agreement(LabTest):
    def test_netns_agrees_with_sim_under_loss_and_motion(self) -> None:
        # In a thinner network a node drifts off, and what it costs to call after it is a matter of
        # chance: the simulator then differs from itself by more than the bound. Every node sends,
        # so that the frames which time a wire's round trips are a small share.
        run = ("run", "sparse-fast", "--nodes", 30, "--degree", 14, "--loss", 0.2, "--sources", 30,
               "--duration", 10, "--drain", 5, "--algorithm", "reliable,paper", "--jobs", 2)
        for real, simulated in zip(self.results(*run, "--medium", "netns"), self.results(*run)):
            self.assertAlmostEqual(real["delivered"], simulated["delivered"], delta=0.1)
            for cost in ("frames_per_message", "bytes_per_message"):
                self.assertAlmostEqual(real[cost] / simulated[cost], 1, delta=0.25, msg=cost)

    def test_netns_agrees_with_sim_on_voice(self) -> None:
        # With more time than voice has, so that a loaded machine does not decide the outcome.
        run = ("run", "voice", "--duration", 10, "--lifetime-ms", 1000, "--deadline", 1,
               "--algorithm", "reliable,flood", "--jobs", 2)
        for real, simulated in zip(self.results(*run, "--medium", "netns"), self.results(*run)):
            self.assertAlmostEqual(real["delivered_of_offered"], simulated["delivered_of_offered"],
                                   delta=0.1)
            self.assertAlmostEqual(real["frames_per_message"] / simulated["frames_per_message"], 1,
                                   delta=0.35)

    def test_the_demo_delivers_its_text_and_ends_with_a_report(self) -> None:
        shown = self.lab("demo").stdout
        self.assertIn("A radio cannot whisper", shown)
        self.assertNotIn("(lost)", shown)
        self.assertRegex(shown, r"voice in time.*\nreliable +[1-9].*\npaper +\d.*\nflood +\d")
        self.assertRegex(shown, r"with the (gfni512|gfni|avx2|ssse3|neon|portable) kernel")
        self.assertTrue((self.folder / "rldp-demo/report.html").is_file())


if __name__ == "__main__":
    skip_without_namespaces()
    unittest.main()
