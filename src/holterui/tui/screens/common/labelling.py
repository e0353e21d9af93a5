"""What the screens that show the ECG have in common: the label keys, and the strip's own keys."""

from abc import abstractmethod

from holterui.model.arrays import Ints
from holterui.model.ecg.labels import Label, has_label
from holterui.model.errors import InputError
from holterui.model.wording import counted
from holterui.study.edits.beats import ConfirmBeats, Relabel, about_classes
from holterui.study.edits.strips import KeepStrip
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.labelling.classes import classes
from holterui.study.stages.labelling.placing import placed
from holterui.study.stages.review import kept_strips
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.tui.screens.common.base import Screen
from holterui.tui.strips.callipers import Callipers
from holterui.tui.toolkit.actions import action
from holterui.tui.toolkit.dialogs.form import Field, Form

LABEL_HINT = ("label_n label_s label_v label_artefact", "label")
_SAME_STRIP_S = 2.0


class StripScreen(Screen):
    def strip_time_s(self) -> float:
        """The moment that the strip is showing."""
        return self.review.cursor_s

    @action("lead", "Bring the next lead to the top")
    def next_lead(self) -> None:
        first, *others = self.review.shown_leads
        self.review.strip.leads, self.review.strip.is_users_order = (*others, first), True
        self.review.shell.say(f"Lead {self.review.lead_name}", "muted")

    @action("baseline", "Enlarge the baseline to see P waves, or show the whole beats")
    def switch_baseline(self) -> None:
        strip = self.review.strip
        strip.enlarges_baseline = not strip.enlarges_baseline
        said = "Baseline enlarged: tall waves are cut off" if strip.enlarges_baseline else "Whole beats"
        self.review.shell.say(said, "muted")

    @action("common_gain", "Give all leads one gain, or each its own")
    def switch_common_gain(self) -> None:
        strip, shell = self.review.strip, self.review.shell
        if shell.graphics:
            shell.say("On paper all leads have one gain", "muted")
        else:
            strip.has_common_gain = not strip.has_common_gain
            shell.say(
                "All leads have one gain" if strip.has_common_gain else "Each lead has its own gain", "muted"
            )

    @action("callipers", "Callipers: measure PR, QRS, QT, RR or PP at the cursor")
    def open_callipers(self) -> None:
        review = self.review
        review.go("ecg", self.strip_time_s())
        review.strip.callipers = Callipers.on_beat(review.results, "PR", review.cursor_s)

    @action("keep_strip", "Keep the strip at the cursor for the report, or drop it")
    def keep_strip(self) -> None:
        time_s = self.strip_time_s()
        kept = next((k for k in self.review[kept_strips] if abs(k.time_s - time_s) < _SAME_STRIP_S), None)
        if kept:
            self.review.apply(KeepStrip(kept.time_s, kept.caption, on=False))
            return
        self.review.session.check_editable()
        if not 0 <= time_s <= self.review[ecg_facts].duration_s:
            raise InputError("There is no ECG at the cursor")
        field = Field("Caption", note="Printed above the strip; it may be left empty")
        title = f"Keep the strip at {self.review.stamp(time_s)}"
        self.review.shell.open(Form(title, [field], lambda text: self.review.apply(KeepStrip(time_s, text))))


class LabellingScreen(StripScreen):
    @abstractmethod
    def chosen_beats(self) -> Ints:
        """What a label key acts on, as indices into the beats."""

    @property
    def labels_classes(self) -> bool:
        """Whether those beats were chosen by their class, which the history then names."""
        return False

    def after_labelling(self) -> None:
        """Clear the marks, or move on."""

    def relabel(self, label: Label) -> None:
        found, chosen = self.review[beats], self.chosen_beats()
        if not len(chosen):
            raise InputError("There is no beat here to label")
        code = found.code[chosen]
        was = "/".join(each.sign for each in Label if has_label(code, each).any())
        samples, size = found.sample[chosen], counted(len(chosen), "beat")
        named = self.review[classes].holding(chosen) if self.labels_classes else ()
        edit: Relabel | ConfirmBeats
        if was == label.sign:
            # Not a relabel, which would pin them against later marks of AF and noise.
            edit, saying = ConfirmBeats(samples, named), f"{size} confirmed as {was}"
        else:
            edit, saying = Relabel(samples, label.text, named), f"{size} {was} → {label.sign}"
        self.review[placed].made_from(edit, chosen)
        self.review.apply(edit, about_classes(named, saying))
        self.after_labelling()

    @action("label_n", "Label N: normal")
    def label_n(self) -> None:
        self.relabel(Label.N)

    @action("label_nb", "Label Nb: bundle branch block")
    def label_nb(self) -> None:
        self.relabel(Label.NB)

    @action("label_s", "Label S: supraventricular")
    def label_s(self) -> None:
        self.relabel(Label.S)

    @action("label_v", "Label V: ventricular")
    def label_v(self) -> None:
        self.relabel(Label.V)

    @action("label_f", "Label F: fusion")
    def label_f(self) -> None:
        self.relabel(Label.F)

    @action("label_p", "Label P: paced")
    def label_p(self) -> None:
        self.relabel(Label.P)

    @action("label_unknown", "Label ?: a beat of unknown type")
    def label_unknown(self) -> None:
        self.relabel(Label.UNKNOWN)

    @action("label_artefact", "Label X: artefact, not a beat")
    def label_artefact(self) -> None:
        self.relabel(Label.ARTEFACT)
