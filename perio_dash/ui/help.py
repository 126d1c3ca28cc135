"""The help on every control, in one place."""

HELP = {
    # Reading
    "files": (
        "Spreadsheets, text, or SPSS, Stata or SAS transport files, up to 50 MB in all. Choose several "
        "files if each examiner has their own."
    ),
    "paste": (
        "Copy the cells with their header row from a spreadsheet, paste them here, and click outside the box."
    ),
    "saved": "A .perio file holds a study with its settings, fits and merges.",
    "template": "Any of these layouts is read as it is. The long layout is the simplest.",
    "rounding": "What the examiners did with a depth between two marks of the probe. The paper rounds down.",
    "recession_rounding": "What the examiners did with a margin between two marks of the probe.",
    "template_measures": "Each gets its own columns. Attachment is worked out from depth and recession.",
    "step": "The distance between possible readings: 1 for whole millimetres.",
    "maximum": "The deepest reading that can be recorded. Deeper pockets are recorded as this.",
    "tolerance": "Two readings this close count as agreeing within tolerance.",
    "missing": (
        "Codes that mean no reading, separated by spaces. NA, 99, 999 and their like are known already."
    ),
    "round_values": "Otherwise a depth between two steps, such as 3.5, is an error.",
    "encoding": "Change this only if names look garbled.",
    "header_row": "The row that holds the column names, if it was not found.",
    "one_mouth": "A line of readings for each examiner, with the patient's right on the left.",
    "role": "What this column holds.",
    "standard": (
        "The experienced examiner whom the others should match. The models take this examiner to be unbiased."
    ),
    "numbering": (
        "FDI calls the upper right first molar 16; Universal calls it 3. Only the mouth map and the "
        "findings by site depend on it."
    ),
    # Simulating
    "subjects": "Patients probed on the day. Each has 168 sites, and each site is probed twice.",
    "typical": "The median true depth over all sites.",
    "sigma_b": "How much whole mouths differ in depth: 0.2 is about ±20%.",
    "sigma_eps": "How much sites within one mouth differ: 0.3 is about ±30%.",
    "missing_teeth": "The chance that any one tooth is missing.",
    "name": "The examiner's name.",
    "noise": "Random scatter of readings, in percent of the depth: 100 times the noise σ.",
    "bias": "How much too deep (+) or too shallow (−) every site is read.",
    "deep_bias": "A further bias in deep pockets.",
    "deep_from": "The true depth from which a pocket counts as deep.",
    "deep_ramp": "0 for a sudden step; otherwise the bias builds up over this many millimetres.",
    "site_bias": "A further bias at one kind of site.",
    "site_kind": "Where the bias by site applies.",
    "patients": "The paper's depths are log-normal. Realistic mouths also differ by kind of site.",
    "noise_mm": "Random scatter that is the same at any depth.",
    "bias_mm": "Millimetres added at every site, beside any bias in percent.",
    "deep_bias_mm": "Further millimetres in deep pockets.",
    "site_bias_mm": "Further millimetres at the examiner's kind of site.",
    "patient_lean": "How much the examiner's bias varies from one patient to the next.",
    "site_lean": "How much it varies from site to site, in a way that their own repeat shares.",
    "slips": "The percentage of readings that are written down as any number from 1 to 9.",
    "margin_noise": "Random scatter in where the examiner places the margin, and so in recession.",
    "margin_bias": "Millimetres added to recession. It is negative for a margin that is placed too high.",
    "misses": "How often a finding such as bleeding is missed, or gets one grade too few.",
    "false_alarms": "How often something is scored that is not there, or gets one grade too many.",
    "design": "Who probes what. Pairs spare the patients, since no site is probed more than twice.",
    "simulated_measures": "What the examiners record beside depth. These change no depth.",
    "simulated_students": "Changing this starts the table again. Every fourth student has a clear fault.",
    "is_key": "Tick this if the standard's values are known to be true, as those of a typodont are.",
    "shown_measure": "Which of the study's measures to draw.",
    "mouths": "Use the open file's depths as the true depths, in place of the distribution above.",
    "seed": "The same seed gives the same random numbers, and so the same result.",
    # Fitting
    "model": "For the Agreement, Bias and Diagnostics pages. If in doubt, leave it at Model 5.",
    "tooth_effect": ("Lets the six sites of a tooth be more alike than other sites. For Models 0–4 only."),
    "engine": "Both give the same answer from separate code. The compiled one takes seconds, PyMC minutes.",
    "chains": "Independent runs of the sampler. Their agreement is the evidence of convergence.",
    "draws": "Leave this empty to sample until the chains converge.",
    # Results
    "pairs": "Which pairs to show.",
    "pair": "Two examiners who read the same sites, or one who read sites twice.",
    "grouping": "How to divide the pair's sites.",
    "measure": "Which measure of agreement to draw.",
    "examiner": "Whose results to show.",
    "class": "Class 1 is the largest: the examiner's usual behaviour.",
    "site": "See one site's own density beside its class's.",
    "merge": "Classes whose curves look alike describe the same habit, and can be treated as one.",
    "subject": "One mouth, or all mouths together.",
    "check": "Three views of the readings, each compared with what the model would produce.",
    "parameter": "The quantity whose chains are drawn.",
    "preset": "There is no universal pass mark. The first set is ours, and two are published.",
    "mark": "The least long-run agreement that passes. Leave it empty for no mark.",
    "bias_mark": "The size of bias, too deep or too shallow, that fails. Leave it empty for no mark.",
    "mix": "The same examiner agrees less in deep pockets. Choose the depths that they will meet at work.",
    "cards_model": "The cards come from Model 5, which holds on real mouths. Other models have blind spots.",
    "certainty": "How sure the model must be before it says ready or not yet.",
    "report": "One examiner's report shows no other trainee's results.",
    "round": "Saved studies with the same names for the examiners. A copy of each joins this study.",
    # A class
    "class_mark": "The share of sites that a student must get right. The long-run verdict uses it too.",
    "feedback": "A ZIP with a PDF for each student, all of them in one for printing, and the grade list.",
    # Planning and teaching
    "team": "Everyone who probes, the standard included, separated by commas.",
    "planned_measures": "What is written down. Attachment level is worked out from depth and recession.",
    "students": "The sheets are numbered, and have a line for the student's name.",
    "student_names": "Separated by commas or on a line each. They take the place of the numbers.",
    "teeth": "The typodont's teeth that are probed, in the order of the sheets. Leave it empty for eight.",
    "sizes": "The numbers of subjects to try.",
    "days": "More simulated days give smoother curves and take longer.",
    "oversample": "Also try patients with deeper pockets, and giving each examiner all of their weak sites.",
    "true_depth": "The real depth of the pocket, which nobody observes.",
}
