"""A small French lexicon in the Lefff's layout, and trees written on one line."""

_PARADIGMS = {
    ("det", "le"): "le:ms la:fs les:p l':s",
    ("det", "ce"): "ce:ms cet:ms cette:fs ces:p",
    ("nc", "calcul"): "calcul:ms calculs:mp",
    ("nc", "cycliste"): "cycliste:s cyclistes:p",
    ("nc", "arbre"): "arbre:ms arbres:mp",
    ("nc", "pomme"): "pomme:fs pommes:fp",
    ("nc", "cheval"): "cheval:ms chevaux:mp",
    ("adj", "scientifique"): "scientifique:s scientifiques:p",
    ("adj", "jeune"): "jeune:s jeunes:p",
    ("adj", "vert"): "vert:ms verte:fs verts:mp vertes:fp",
    ("v", "rencontrer"): "rencontré:Kms rencontrés:Kmp rencontrée:Kfs rencontrées:Kfp",
    ("v", "monter"): "montait:I3s montaient:I3p montais:I12s",
    ("v", "tomber"): "tombé:Kms tombés:Kmp tombée:Kfs tombées:Kfp tombe:PS13s tombent:PS3p",
    ("auxAvoir", "avoir"): "ai:P1s a:P3s ont:P3p",
    ("auxEtre", "être"): "est:P3s sont:P3p suis:P1s sommes:P1p",
    ("adj", "tout"): "tout:ms toute:fs tous:mp toutes:fp",
    ("det", "un"): "un:ms une:fs",
    ("det", "quel"): "quel:ms quelle:fs quels:mp quelles:fp",
    ("nc", "même"): "même:ms",
    ("adj", "même"): "même:s mêmes:p",
    ("nc", "ministre"): "ministre:ms",
    ("v", "inclure"): "inclu:Kms inclus:Kmp incluse:Kfs",
    ("v", "trouver"): "trouve:PS13s",
    ("v", "rester"): "reste:PS13s",
    ("v", "arrêter"): "arrêté:Kms arrêtée:Kfs",
    ("cln", "cln"): "je:1s j':1s nous:1p",
}
LEXICON = "".join(
    f"{form}\t{category}\t{lemma}\t{code}\n"
    for (category, lemma), forms in _PARADIGMS.items()
    for form, code in (each.split(":") for each in forms.split())
).encode()


def tree(words):
    """Each word is form/UPOS/head/relation."""
    rows = []
    for number, word in enumerate(words.split(), 1):
        form, upos, head, relation = word.split("/")
        spacing = "SpaceAfter=No" if form.endswith("'") else "_"
        rows.append(f"{number}\t{form}\t_\t{upos}\t_\t_\t{head}\t{relation}\t_\t{spacing}\n")
    return "".join(rows) + "\n"


CALCUL = tree("les/DET/2/det calcul/NOUN/0/root scientifique/ADJ/2/amod")
CYCLISTES = tree(
    "les/DET/3/det jeunes/ADJ/3/amod cycliste/NOUN/8/nsubj que/PRON/7/obj j'/PRON/7/nsubj"
    " ai/AUX/7/aux:tense rencontré/VERB/3/acl:relcl montaient/VERB/0/root"
)


def check(team, trees, /, **options):
    team.put(f"{team.parser('fr')}/lexicon", content=LEXICON)
    text = team.post(f"{team.parser('fr')}/texts", 202, content=trees.encode(), params=options)
    team.wait(f"/texts/{text['id']}")
    return f"/texts/{text['id']}"
