"""Histories as people really have them."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest

import mmdemand as mm

DAYS = pd.date_range("2024-03-04", periods=42)  # from a Monday, across the clocks' change
DAILY = pd.Series(np.random.default_rng(0).poisson(3 + 2 * DAYS.day_of_week), DAYS)
MONTHS = pd.date_range("2020-01-01", periods=36, freq="MS")
MONTHLY = pd.Series(np.random.default_rng(1).poisson(5 * MONTHS.month), MONTHS)
SKY = pd.Series(["dry", "dry", "wet"] * 14, DAYS)


def assert_same(one, other):
    assert one.demand.state_names == other.demand.state_names
    assert one.demand.transition.tolist() == other.demand.transition.tolist()
    assert one.demand.means.tolist() == other.demand.means.tolist()
    assert one.log_likelihood == other.log_likelihood
    assert one.diagnostics().to_frame().equals(other.diagnostics().to_frame())  # sees the order


DAILY_FORMS = {
    "unsorted": lambda s: s.sample(frac=1, random_state=0),
    "newest first": lambda s: s[::-1],
    "ISO text": lambda s: s.set_axis(DAYS.strftime("%Y-%m-%d")),
    "ISO text with two offsets": lambda s: s.set_axis(DAYS.tz_localize("Europe/Paris").astype(str)),
    "day first, beyond doubt": lambda s: s.set_axis(DAYS.strftime("%d/%m/%Y")),
    "month first, beyond doubt": lambda s: s.set_axis(DAYS.strftime("%m/%d/%Y")),
    "words": lambda s: s.set_axis(DAYS.strftime("%A, %d %B %Y")),
    "compact": lambda s: s.set_axis(DAYS.strftime("%Y%m%d").astype(int).rename("date")),
    "compact, unnamed": lambda s: s.set_axis(DAYS.strftime("%Y%m%d").astype(int))[::-1],
    "midnight in UTC": lambda s: s.tz_localize("UTC"),
    "date objects": lambda s: s.set_axis(DAYS.date),
    "east of Greenwich": lambda s: s.tz_localize("Asia/Tokyo"),
    "summer time": lambda s: s.tz_localize("America/New_York"),
    "closing time": lambda s: s.set_axis(DAYS + dt.timedelta(hours=18)),
    "periods": lambda s: s.to_period("D"),
    "nullable": lambda s: s.astype("Int64"),
    "float": lambda s: s.astype(float),
    "float32": lambda s: s.astype("float32"),
    "text": lambda s: s.astype(str) + " ",
    "frame": lambda s: s.to_frame("sales"),
    "dict": lambda s: s.to_dict(),
    "an empty row": lambda s: s.reindex([*DAYS, pd.NaT]),
}


@pytest.mark.parametrize("form", DAILY_FORMS.values(), ids=DAILY_FORMS)
def test_daily_forms_are_the_same_as_a_clean_series(form):
    assert_same(mm.fit(form(DAILY), calendar="weekday"), mm.fit(DAILY, calendar="weekday"))
    assert_same(mm.fit(form(DAILY), states=SKY), mm.fit(DAILY, states=SKY))


MONTHLY_INDEXES = {
    "ends": pd.date_range("2020-01-01", periods=36, freq="ME"),
    "last working days": pd.date_range("2020-01-01", periods=36, freq="BME"),
    "first working days": pd.date_range("2020-01-01", periods=36, freq="BMS"),
    "middles": MONTHS + dt.timedelta(days=14),
    "periods": MONTHS.to_period("M"),
    "ISO": MONTHS.strftime("%Y-%m"),
    "words": MONTHS.strftime("%b %Y"),
    "compact": MONTHS.strftime("%Y%m").astype(int).rename("month"),
    "a spreadsheet's": MONTHS.strftime("%b-%y"),
    "decimal years": np.round(2020 + np.arange(36) / 12, 3),
}


@pytest.mark.parametrize("index", MONTHLY_INDEXES.values(), ids=MONTHLY_INDEXES)
def test_monthly_forms_are_the_same_as_a_clean_series(index):
    found = mm.fit(MONTHLY.set_axis(index)[::-1], calendar="month")
    assert_same(found, mm.fit(MONTHLY, calendar="month"))
    assert found.demand.means == pytest.approx(MONTHLY.to_numpy().reshape(3, 12).mean(axis=0))


@pytest.mark.parametrize("freq", ["W-MON", "14D", "28D", "QS", "QE", "YE"])
def test_other_spacings_have_no_gaps_until_one_is_made(freq):
    series = DAILY.set_axis(pd.date_range("1980-01-01", periods=42, freq=freq))
    assert_same(mm.fit(series), mm.fit(DAILY))
    with pytest.raises(ValueError, match="1 absent date "):
        mm.fit(series.drop(series.index[5]))


@pytest.mark.parametrize("form", [list, tuple, iter, np.array, lambda s: s.to_numpy()[:, None]])
def test_undated_forms(form):
    assert_same(mm.fit(form(DAILY), states=list(SKY)), mm.fit(DAILY, states=SKY))


def test_labels_follow_their_rows():
    clean = mm.fit(DAILY, states=SKY)
    shuffled = pd.DataFrame({"sales": DAILY, "sky": SKY}).sample(frac=1, random_state=0)
    assert_same(mm.fit(shuffled.sales, states=list(shuffled.sky)), clean)
    rows = shuffled.reset_index(names="date")
    ordered = rows.sort_values("date")  # its row numbers are now out of order, and mean nothing
    for labels in (ordered.sky, list(ordered.sky), rows.sky):
        assert_same(mm.fit(ordered.sales, states=labels), clean)
    assert_same(mm.fit(DAILY[:30], states=SKY), mm.fit(DAILY[:30], states=SKY[:30]))


def test_gaps_are_counted_and_shown():
    history = DAILY.astype("Int64").drop(DAYS[2:9])
    history[DAYS[20]] = pd.NA
    with pytest.raises(ValueError) as error:
        mm.fit(history)
    for part in ("7 absent dates (2024-03-06, 2024-03-07,", "1 missing value (2024-03-24)"):
        assert part in str(error.value)
    assert "missing='zero'" in str(error.value) and "missing='skip'" in str(error.value)


@pytest.mark.parametrize(
    "history",
    [
        [4, None, 8],
        [4, np.nan, 8],
        ["4", " ", "8"],
        np.ma.masked_equal([4, -1, 8], -1),
        pd.Series([8, 4], pd.Index([2003, 2001], name="year")),
    ],
)
def test_missing_means_zero_or_unknown(history):
    with pytest.raises(ValueError, match="1 (missing value|absent date)"):
        mm.fit(history)
    assert mm.fit(history, missing="zero").demand.mean == pytest.approx(4)
    assert mm.fit(history, missing="skip").demand.mean == pytest.approx(6)


def test_no_transition_is_counted_across_a_skipped_gap():
    history = pd.Series([1, 1, 5, 1, 5, 5, 1], DAYS[[0, 1, 2, 3, 5, 6, 7]])
    found = mm.fit(history, states=list("aababba"), missing="skip")
    assert found.demand.transition == pytest.approx(np.array([[1 / 2, 1 / 2], [2 / 3, 1 / 3]]))


@pytest.mark.parametrize(
    ("history", "message"),
    [
        (pd.concat([DAILY, DAILY[3:5]]), r"2024-03-07 more than once.*groupby"),
        (DAILY.set_axis(pd.date_range("2024-03-04", periods=42, freq="h")), "03-04 .*resample"),
        (DAILY.mask(DAYS >= "2024-03-06", -2), r"-2 at 2024-03-06.*negative.*clip"),
        (DAILY.mask(DAYS >= "2024-03-06", 2.5), r"2\.5 at 2024-03-06.*whole.*round"),
        (MONTHLY.set_axis(MONTHS.strftime("%d/%m/%Y")), r"'01/02/2020'.*February.*January.*format"),
        (DAILY.set_axis([*DAYS.astype(str)[:-1], "Total"]), "'Total'.*not a date"),
        (DAILY.set_axis([*DAYS.astype(str)[:-1], "2024-02-30"]), "'2024-02-30'.*not a date"),
        (DAILY.set_axis([*DAYS[:-1], pd.NaT]), "no date in row 42"),
        (DAILY.set_axis(DAYS.strftime("%b-%d")), "'Mar-04'.*not a date"),
        (pd.Series([1, 2], ["2023-W52", "2023-W53"]), "'2023-W53'.*52 ISO weeks"),
        (DAILY.reset_index(name="sales"), "2 columns.*set_index"),
        (DAILY.groupby([DAYS.month, DAYS.day]).sum(), "2 levels"),
        ([1, np.inf], "inf at 1.*finite"),
        (["12", "1,234"], "'1,234' at 1.*thousands="),
        (["12", "1.000"], "'1.000' at 1.*thousands="),
        ([True, False], "True at 0"),
        ([[1, 2], [3, 4]], "one column"),
        ({1: 3, 10**9: 4}, "too large.*Check the dates"),
    ],
)
def test_errors_name_the_first_fault_and_the_remedy(history, message):
    with pytest.raises(ValueError, match=message):
        mm.fit(history)


def test_a_file_name_is_not_a_history():
    with pytest.raises(TypeError, match="pandas"):
        mm.fit("sales.csv")


@pytest.mark.parametrize("spelling", ["Dry", "dry ", " DRY", "d ry", "dry.", "ｄｒｙ"])
def test_labels_that_differ_in_case_or_spaces_are_one_state(spelling):
    with pytest.warns(UserWarning, match=f"'dry', '{spelling}'.*one state"):
        found = mm.fit(DAILY, states=SKY.mask(DAYS[3] == DAYS, spelling))
    assert_same(found, mm.fit(DAILY, states=SKY))


@pytest.mark.parametrize("blank", [None, np.nan, pd.NA, "", " ", "nan", "N/A"])
def test_a_missing_label_is_named(blank):
    labels = [*SKY[:3], blank, *SKY[4:]]
    with pytest.raises(ValueError, match=r"no label for 1 .*2024-03-07"):
        mm.fit(DAILY, states=labels)
    skipped = mm.fit(DAILY.mask(DAYS[3] == DAYS), states=labels, missing="skip")
    assert set(skipped.demand.state_names) == {"dry", "wet"}


def test_a_date_that_is_filled_with_zero_needs_a_label():
    history = DAILY.drop(DAYS[3])
    with pytest.raises(ValueError, match="no label.*2024-03-07"):
        mm.fit(history, states=SKY.drop(DAYS[3]), missing="zero")
    filled = DAILY.mask(DAYS[3] == DAYS, 0)
    assert_same(mm.fit(history, states=SKY, missing="zero"), mm.fit(filled, states=SKY))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([0], r"'snow' only first \(2024-03-04\)"),
        ([0, 1], "'snow' only first"),
        ([41], r"'snow' only last \(2024-04-14\)"),
        ([40, 41], "'snow' only last"),
    ],
)
def test_a_state_seen_only_first_or_last_is_named(rows, message):
    with pytest.raises(ValueError, match=message):
        mm.fit(DAILY, states=SKY.mask(DAYS.isin(DAYS[rows]), "snow"))


def test_labels_must_be_as_many_as_the_rows():
    with pytest.raises(ValueError, match="41 labels.*42 rows"):
        mm.fit(DAILY, states=list(SKY)[1:])


@pytest.mark.parametrize("fit", [mm.fit, mm.fit_hidden])
@pytest.mark.parametrize(
    ("history", "message"),
    [([0] * 50, "all zeros"), ([], "empty"), ([3], "too short"), ([None] * 3, "only missing")],
)
def test_nothing_to_fit(fit, history, message):
    with pytest.raises(ValueError, match=message):
        fit(history, missing="skip")


@pytest.mark.filterwarnings("ignore:the history never goes", "ignore:fit_hidden did not converge")
@pytest.mark.parametrize("family", ["negative_binomial", "poisson", "empirical"])
@pytest.mark.parametrize(
    "history", [[5] * 40, [5] * 39 + [6], [0] * 39 + [1], [0] * 20 + [900] + [0] * 19, [1, 2]]
)
def test_nearly_constant_or_short_histories_give_valid_models(history, family):
    fits = [mm.fit(history, family=family)]
    if family != "empirical" and len(history) > 2:
        fits.append(mm.fit_hidden(history, family=family, restarts=4, rng=0))
    for found in fits:
        assert np.isfinite(found.compare().to_numpy()).all()
        assert np.isfinite(found.diagnostics().to_frame().figure).all()
        assert "nan" not in f"{found} {found.diagnostics()}"
        assert found.demand.pmf(10**5).sum(axis=1) == pytest.approx(1)
    assert fits[0].demand.mean == pytest.approx(np.mean(history))


def test_the_callers_data_is_neither_changed_nor_kept():
    history = DAILY[::-1].astype(float).copy()
    before, found = history.copy(), mm.fit(history, calendar="weekday")
    pd.testing.assert_series_equal(history, before)
    history[:] = 0
    assert_same(found, mm.fit(DAILY, calendar="weekday"))


@pytest.mark.parametrize("form", ["%G-W%V", "%GW%V", "%G%V"])
def test_week_numbers_run_on_into_the_next_year(form):
    weeks = pd.date_range("2020-09-07", periods=42, freq="7D").strftime(form)  # 2020 has 53
    for index in [weeks, weeks.astype(int)] if form == "%G%V" else [weeks]:
        assert_same(mm.fit(DAILY.set_axis(index)[::-1], missing="zero"), mm.fit(DAILY))


@pytest.mark.parametrize("form", ["%YQ%q", "%Y Q%q", "Q%q %Y", "Q%q-%Y"])
def test_quarters(form):
    quarters = pd.period_range("2010Q1", periods=42, freq="Q").strftime(form)
    assert_same(mm.fit(DAILY.set_axis(quarters)[::-1]), mm.fit(DAILY))


@pytest.mark.parametrize("index", [MONTHS, DAYS, pd.date_range("2023-01-01", periods=365)])
def test_day_first_dates_that_pandas_read_as_month_first(index):
    misread = pd.to_datetime(index.strftime("%d/%m/%Y"), format="mixed")
    with pytest.raises(ValueError, match="exchanged.*date_format"):
        mm.fit(pd.Series(5, misread), missing="zero")


@pytest.mark.parametrize(
    ("index", "message"),
    [
        (pd.date_range("2024-01-01", periods=42, freq="SMS"), "about 1[456] periods apart"),
        (pd.date_range("2024-01-01", periods=42, freq="WOM-1MON"), "about 4 periods apart"),
        (DAYS[0] + pd.to_timedelta([0, 8, *range(14, 294, 7)], "D"), "about 7 periods apart"),
        (pd.Index(range(45000, 45294, 7), name="date"), "about 7 periods apart"),
        ([*DAYS[:-1], pd.Timestamp("2042-04-14")], "one gap, from 2024-04-13 to 2042-04-14"),
    ],
)
def test_gaps_that_come_from_wrong_dates_are_not_filled_in_silence(index, message):
    with pytest.raises(ValueError, match=message):
        mm.fit(DAILY.set_axis(index))
    with pytest.warns(UserWarning, match=f"from 42 rows.*{message}"):
        mm.fit(DAILY.set_axis(index), missing="zero")


def test_a_slow_items_dates_raise_no_doubt(recwarn):
    year, rng = pd.date_range("2024-01-01", periods=365), np.random.default_rng(0)
    for _ in range(50):
        mm.fit(pd.Series(1, year[rng.random(365) < 0.08]), missing="zero")
    assert not recwarn.list


@pytest.mark.parametrize("zone", ["Europe/Berlin", "Europe/London", "Asia/Tokyo"])
def test_local_midnights_stored_in_utc_are_reported(zone):
    stamps = MONTHS.tz_localize(zone).tz_convert("UTC")
    for index in stamps, stamps.strftime("%Y-%m-%dT%H:%M:%SZ"):
        with pytest.warns(UserWarning, match="a day early.*tz_convert"):
            mm.fit(MONTHLY.set_axis(index)[3:9])


@pytest.mark.filterwarnings("ignore:states has the labels")
@pytest.mark.parametrize(
    "spelling", ["se\u0301co", "s\u00e9co\u200b", "\ufeffs\u00e9co", "s\u00e9co\0"]
)
def test_labels_that_look_alike_are_one_state(spelling):
    labels = ["s\u00e9co", "s\u00e9co", "wet"] * 14
    assert_same(mm.fit(DAILY, states=[spelling, *labels[1:]]), mm.fit(DAILY, states=labels))


def test_a_number_written_in_several_ways_is_one_state():
    with pytest.warns(UserWarning, match="'1', '1.0', '01'.*one state"):
        found = mm.fit(DAILY, states=["1", "1", "10", "1.0", "01", "10"] * 7)
    assert_same(found, mm.fit(DAILY, states=[1, 1, 10] * 14))


def test_labels_from_other_rows_are_not_matched_in_order():
    frame = pd.DataFrame({"sales": [1, 9] * 5, "sky": ["wet", "dry"] * 5})
    with pytest.raises(ValueError, match="lacks 9.*to_numpy"):
        mm.fit(frame.sales[1:], states=frame.sky[:-1])


def test_a_columns_name_is_not_its_labels():
    with pytest.raises(TypeError, match="column itself.*calendar="):
        mm.fit(DAILY, states="weekday")
