"""Convert text to ASCII that every LaTeX engine can typeset without a package."""

import unicodedata


def _commands(listed: str) -> dict[str, str]:
    """A map from character to command, given words such as "≤le" for ≤ and its command."""
    return {word[0]: "\\" + word[1:] for word in listed.split()}


_MATHS = _commands(
    "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa "
    "λlambda μmu νnu ξxi πpi ϖvarpi ρrho ϱvarrho σsigma ςvarsigma τtau υupsilon φvarphi ϕphi χchi "
    "ψpsi ωomega ΓGamma ΔDelta ∆Delta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega "
    "≤le ≥ge ⩽le ⩾ge ≠ne ≈approx ≃simeq ≅cong ∼sim ≡equiv ∝propto ≪ll ≫gg ±pm ∓mp ×times ÷div "
    "·cdot ⋅cdot ∗ast ∘circ •bullet √surd ∞infty ∂partial ∇nabla ∑sum ∏prod ∫int ∈in ∉notin "
    "⊂subset ⊆subseteq ⊃supset ⊇supseteq ∪cup ∩cap ∅emptyset ⌀oslash ∀forall ∃exists ¬neg ∧wedge "
    "∨vee ⊕oplus ⊗otimes ⊥perp ∥parallel ‖Vert ∠angle ℓell →rightarrow ←leftarrow ↑uparrow "
    "↓downarrow ↔leftrightarrow ⇒Rightarrow ⇐Leftarrow ⇔Leftrightarrow ⟨langle ⟩rangle"
) | {"−": "-", "°": r"^\circ", "′": "'", "″": "''", "ο": "o"}
_LETTERS = _commands("ßss æae ÆAE œoe ŒOE øo ØO łl ŁL ıi §S ¶P †dag ‡ddag £pounds ©copyright …dots")
_ESCAPES = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"${command}$" for character, command in _MATHS.items()},
    **{character: f"{{{command}}}" for character, command in _LETTERS.items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ⁄", "ABEZHIKMNOPTX/", strict=True)),  # they have no commands
    **{"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after the end of a row, these two would be read as its options
    "*": "{*}",
}
_ACCENTS = _commands(
    "\u0300` \u0301' \u0302^ \u0303~ \u0304= \u0306u \u0307. \u0308\" \u030ar \u030bH \u030cv "
    "\u0323d \u0327c \u0331b"
)
_SCRIPTS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}


def in_latex(text: str) -> str:
    """The text, with a command in place of each special or non-ASCII character."""
    pieces: list[str] = []
    for character in unicodedata.normalize("NFC", text):
        if character in _ACCENTS and pieces:
            pieces[-1] = f"{_ACCENTS[character]}{{{pieces[-1]}}}"
        else:
            pieces.append(_character(character))
    return "".join(pieces)


def _character(character: str) -> str:
    if character in _ESCAPES or character.isascii():
        return _ESCAPES.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if marks and (base.isascii() or base in _ESCAPES) and set(marks) <= _ACCENTS.keys():
        piece = _character(base)
        for mark in marks:
            piece = f"{_ACCENTS[mark]}{{{piece}}}"
        return piece
    if (plain := unicodedata.normalize("NFKC", character)) != character:  # such as ², ½ or µ
        script = _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0])
        return f"{script}{{{in_latex(plain)}}}" if script else in_latex(plain)
    # XeTeX and LuaTeX can set any character that the font has. pdfTeX shows its number.
    code = ord(character)
    return rf"\ifdefined\Umathchar\symbol{{{code}}}\else(U+{code:04X})\fi{{}}"
