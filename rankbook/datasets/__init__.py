"""The data sets of the book, with their sources and licences."""

from importlib import resources

import pandas as pd

from rankbook._input.options import choose

__all__ = ["load"]


def load(name: str) -> pd.DataFrame:
    """A fresh copy of one of the book's data sets.

    Parameters
    ----------
    name : str
        One of the names below.

    Notes
    -----
    These three come from statsmodels, and are in the public domain.

    ``anes96``
        944 voters of 1996 in the United States: ``selfLR``, where they place themselves from 1
        (extremely liberal) to 7 (extremely conservative); ``age``; ``educ`` and ``income`` in 7 and
        24 classes; and days a week of ``TVnews``. The American National Election Studies.
    ``engel``
        Yearly ``income`` and ``food_exp`` of 235 Belgian households in 1857, in francs. Koenker
        and Bassett (1982a).
    ``stackloss``
        21 days at a plant that oxidizes ammonia: ``stack_loss`` (ten times the percentage of
        ammonia lost), ``air_flow``, ``water_temp`` and ``acid_conc``. Brownlee (1965).

    The rest come from Julian Faraway's ``faraway`` package, version 0.0.6 (MIT licence). Each
    entry ends with the source that the documentation of the data credits.

    ``cars``
        ``speed`` in miles an hour and stopping distance ``dist`` in feet of 50 cars of the 1920s.
        Ezekiel (1930).
    ``cheddar``
        The ``taste`` score of 30 cheeses, with the concentrations of three compounds: ``Acetic``
        and ``H2S`` (logarithms), and ``Lactic``. Moore and McCabe (1989).
    ``chredlin``
        47 ``zip`` codes of Chicago: ``involact``, the policies of the insurer of last resort for
        each 100 homes; the percentages of minority residents (``race``) and of old houses
        (``age``); rates of ``fire`` and ``theft``; median ``income``; and ``side`` of the city.
        Andrews and Herzberg (1985).
    ``coagulation``
        The blood's clotting time ``coag``, in seconds, of 24 animals, each on one ``diet`` of
        four. Box, Hunter and Hunter (1978).
    ``corrosion``
        The iron content ``Fe``, in per cent, of 13 copper-nickel specimens, and their ``loss`` of
        weight in sea water. Draper and Smith (1998).
    ``galapagos``
        The number of plant ``Species`` on each ``island`` of 30, with its ``Area``, its
        ``Elevation``, its distances to the ``Nearest`` island and to Santa Cruz (``Scruz``), and
        the area of the ``Adjacent`` one. Johnson and Raven (1973), with gaps filled in.
    ``hsb``
        Five test scores (``read``, ``write``, ``math``, ``science``, ``socst``) of 200 pupils of
        the High School and Beyond study, with their ``gender``, ``race``, class ``ses``, type of
        school ``schtyp`` and programme ``prog``. National Center for Education Statistics.
    ``jsp``
        The Junior School Project: 3,236 yearly scores in ``math`` and ``english`` of pupils
        (``id``) of inner London, by ``school``, ``class`` and ``year`` (0 to 2), with ``gender``,
        the father's ``social`` class and the score in the ``raven`` test of reasoning. Mortimore,
        Sammons, Stoll, Lewis and Ecob (1988).
    ``oatvar``
        The yield in ``grams`` of each ``variety`` of oats of eight in each ``block`` of five.
        Anderson and Bancroft (1952).
    ``pipeline``
        The depths of 107 defects in the Alaska pipeline, measured in the ``Field`` and in the
        ``Lab``, by ``Batch``. National Institute of Standards and Technology.
    ``poisons``
        Survival ``time`` of 48 rats in tens of hours, four for each ``poison`` (I to III) and
        ``treat`` (A to D); ``rats`` in the package. Box and Cox (1964).
    ``prostate``
        ``lpsa``, the logarithm of prostate-specific antigen, and eight clinical measures of 97
        men, among them the logarithms of the cancer's volume (``lcavol``) and of the prostate's
        weight (``lweight``). Andrews and Herzberg (1985).
    ``savings``
        The savings rate ``sr`` of each ``country`` of 50 in the 1960s, with the percentages of
        people under 15 and over 75 (``pop15``, ``pop75``), income a head ``dpi`` and its growth
        ``ddpi``. Belsley, Kuh and Welsch (1980).
    ``star``
        The logarithms of the surface temperature ``temp`` and of the ``light`` of 47 stars of the
        cluster CYG OB1. Rousseeuw and Leroy (1987).
    ``teengamb``
        The pounds a year that 47 British teenagers ``gamble``, with their ``sex`` (1 is female),
        ``status``, weekly ``income`` and ``verbal`` score out of 12. Ide-Smith and Lea (1988).
    ``tobacco``
        30 samples of tobacco leaf: ``nitrogen``, ``chlorine`` and ``potassium`` in per cent by
        weight, ``burntime`` in seconds, and ``log_burn``, its logarithm to base 10 rounded to two
        decimals; ``leafburn`` in the package. Steel and Torrie (1980).
    ``warpbreaks``
        The number of ``breaks`` in the yarn on 54 looms, by ``wool`` and ``tension``. Tippett
        (1950).
    ``whiteside``
        A house's weekly use of ``Gas`` and the outside ``Temp`` in 56 weeks before and after its
        walls were insulated (``Insul``). Collected by Derek Whiteside in the 1960s.

    Examples
    --------
    >>> import rankbook as rb
    >>> rb.datasets.load("stackloss").shape
    (21, 4)
    """
    files = (file for file in resources.files(__name__).iterdir() if file.name.endswith(".csv"))
    by_name = {file.name.removesuffix(".csv"): file for file in files}
    with by_name[choose(name, sorted(by_name), "data set")].open(encoding="utf-8") as file:
        return pd.read_csv(file)
