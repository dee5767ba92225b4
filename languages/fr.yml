# French. docs/languages.md explains the places in braces. In double quotes, \_ is a no-break space.
decimal_mark: ","
thousands_mark: "\_"
percent_sign: "\_%"
interval: "({lower}\_; {upper})"
quotation_marks: ["«\_", "\_»"]
date: "{day}\_{month} {year}"
time: "{hour}\_h\_{minutes}"
months: [janvier, février, mars, avril, mai, juin, juillet, août, septembre, octobre, novembre, décembre]
short_months: [janv., févr., mars, avr., mai, juin, juill., août, sept., oct., nov., déc.]

words:
  # Places in the report
  Chapter: Chapitre
  Section: Section
  Appendix: Annexe
  Appendices: Annexes
  Table: Tableau
  Figure: Figure
  Equation: Équation
  Contents: Table des matières
  References: Références
  Data files: Fichiers de données
  Abstract: Résumé
  Note: Note
  Tip: Conseil
  Important: Important
  Warning: Avertissement
  Caution: Attention

  # Values and lists
  "yes": oui
  "no": non
  none: aucun
  undefined: indéfini
  "true": vrai
  "false": faux
  " and ": " et "
  "; ": "\_; "
  "{number} more": "{number} autres"
  "{number} row": "{number} ligne"
  "{number} rows": "{number} lignes"
  "{number} row ({list})": "{number} ligne ({list})"
  "{number} rows ({list})": "{number} lignes ({list})"
  "{number} value": "{number} valeur"
  "{number} values": "{number} valeurs"
  "{number} year": "{number} an"
  "{number} years": "{number} ans"
  "{number} run": "{number} simulation"
  "{number} runs": "{number} simulations"
  line {number}: ligne {number}
  row {number}: ligne {number}
  "“{name}” on line {number}": "«\_{name}\_» à la ligne {number}"
  " for {name}": " pour {name}"
  leaving out {list}: sans {list}
  "{number} missing value": "{number} valeur manquante"
  "{number} missing values": "{number} valeurs manquantes"
  "{number} undefined value": "{number} valeur indéfinie"
  "{number} undefined values": "{number} valeurs indéfinies"
  "{number} zero": "{number} zéro"
  "{number} zeros": "{number} zéros"
  "{number} missing value: {list}": "{number} valeur manquante\_: {list}"
  "{number} missing values: {list}": "{number} valeurs manquantes\_: {list}"
  "{number} undefined value: {list}": "{number} valeur indéfinie\_: {list}"
  "{number} undefined values: {list}": "{number} valeurs indéfinies\_: {list}"
  "{number} zero: {list}": "{number} zéro\_: {list}"
  "{number} zeros: {list}": "{number} zéros\_: {list}"

  # Inputs that were not measured, and claims
  observed: observée
  printed: publiée
  assumed: supposée
  calibrated: calée
  simulated: simulée
  "Assumed: ": "Supposé\_: "
  "† Calibrated: ": "† Calé\_: "
  "‡ Simulated, not observed: ": "‡ Simulé, non observé\_: "
  "{number} values in ": "{number} valeurs dans "
  the data “{name}”: "les données «\_{name}\_»"
  Simulated: Simulé
  Simulated data: Données simulées
  Depends on a calibrated input: Dépend d’une entrée calée
  From simulated data: Issu de données simulées
  "† Depends on an input that was calibrated: chosen to agree with a printed result.": † Dépend d’une entrée calée, c’est-à-dire choisie pour retrouver un résultat publié.
  ‡ Computed from simulated data.: ‡ Calculé à partir de données simulées.
  This statement is checked against the results: Cet énoncé est vérifié d’après les résultats
  "True again:": "De nouveau vrai\_:"
  This figure has changed.: Cette figure a changé.
  Download: Télécharger
  "No longer true:": "N’est plus vrai\_:"

  # The site
  Skip to the text: Aller au texte
  Previous and next: Page précédente et page suivante
  Previous: Précédent
  Next: Suivant
  On this page: Sur cette page
  Report: Rapport
  All on one page, for printing: Tout sur une page, pour l’impression
  "Changes since the numbers were last accepted:": "Changements depuis la dernière acceptation des résultats\_:"
  Changed beyond the digits shown: Changé au-delà des chiffres affichés
  New: Nouveau
  Link to this section: Lien vers cette section
  Back to the text: Retour au texte
  "{number} more notes": "{number} autres notes"
  Source: Source
  Computed by: Calculé par
  at: à
  "It rests on:": "Il repose sur\_:"
  File: Fichier
  Status: Statut
  Columns: Colonnes
  Notes: Notes
  Used in: Utilisé dans
  Switch between light and dark: Basculer entre clair et sombre
  Light or dark: Clair ou sombre
  Search: Rechercher
  Search the report: Rechercher dans le rapport
  No matches: Aucun résultat
  1 match: 1 résultat
  "{number} matches": "{number} résultats"
  The best {number} of {number2} matches: Les {number} meilleurs résultats sur {number2}
  Checked: Vérifié
  Expression: Expression
  Written at: Écrit à
  Inputs: Entrées
  Data: Données
  Where this comes from: D’où vient cette valeur
  How this statement is checked: Comment cet énoncé est vérifié
  Preview: Aperçu
  Sort by this column: Trier selon cette colonne

  # The bibliography, beyond what its style provides
  others: collab.
  PhD thesis: Thèse de doctorat
  Master’s thesis: Mémoire de maîtrise

  # Any table or figure
  " Only the first {number} of {number2} panels are drawn.": " Seuls les {number} premiers panneaux sur {number2} sont tracés."
  " Only the first {number} of {number2} rows are shown; the CSV file has them all.": " Seules les {number} premières lignes sur {number2} sont affichées\_; le fichier CSV les contient toutes."
  "{number} interval": Intervalle à {number}
  "{number} groups; colours repeat": "{number} groupes\_; les couleurs se répètent"
  Threshold of {number}: Seuil de {number}
  From stage: Stade de départ
  To stage: Stade d’arrivée
  "Split: {number}": "Division\_: {number}"
  "{name} against {name2}.": "{name} en fonction de {name2}."
  A chart of {name} ({name2}) against {name3} ({name4}).: Graphique de {name} ({name2}) en fonction de {name3} ({name4}).
  It has series for {name}.: Il a des séries pour {name}.
  It has panels for {name}.: Il a des panneaux pour {name}.
  A grid with a shaded cell for each transition between stages.: Grille avec une case ombrée pour chaque transition entre stades.
  A tree of {number} nodes, whose first branches are {name}.: Arbre de {number} nœuds, dont les premières branches sont {name}.
  A diagram of the stages {name}, with an arrow for each transition.: Diagramme des stades {name}, avec une flèche pour chaque transition.

  # Rows that were left out
  "Left out of {name}, because {words}: {words2}.": "Exclusion de {name}, car {words}\_: {words2}."
  "Left out of {name}, because {words}: {list}.": "Exclusion de {name}, car {words}\_: {list}."
  "Left out of the fit, because {words}: {words2}.": "Exclusion de l’ajustement, car {words}\_: {words2}."
  "Left out of the growth estimates, because {words}: {words2}.": "Exclusion des estimations de croissance, car {words}\_: {words2}."
  "Left out for {name}, because {words}: {words2}.": "Exclusion pour {name}, car {words}\_: {words2}."
  "Left out, because {words}: {words2}.": "Exclusion, car {words}\_: {words2}."
  "Left out because {name} could not be decided: {words}.": "Exclusion, car {name} n’a pas pu être évalué\_: {words}."
  "Left out of {name} as a total or other summary: {words}.": "Exclusion de {name}, à titre de total ou d’autre synthèse\_: {words}."
  "Not drawn, because {words}: {words2}.": "Hors du tracé, car {words}\_: {words2}."
  a value is missing: une valeur manque
  a value is missing or undefined: une valeur est manquante ou indéfinie
  a value is missing or the weight is not positive: une valeur manque ou le poids n’est pas positif
  it is undefined there, as for the logarithm of zero: le calcul y est indéfini, comme le logarithme de zéro
  the equation is undefined there, as for the logarithm of zero: l’équation y est indéfinie, comme le logarithme de zéro
  zero has no logarithm: zéro n’a pas de logarithme
  the condition could not be decided: la condition n’a pas pu être évaluée
  no row meets the condition: aucune ligne ne remplit la condition
  it is beyond what the axes show: la valeur dépasse les axes
  "{name} has no match for {words}.": "{name} n’a pas de correspondance pour {words}."
  "{name} is undefined for {words}, so {name2} has no value there.": "{name} est indéfini pour {words}\_; {name2} n’y a donc pas de valeur."
  "{name} is undefined{words}, so {name2} has no value.": "{name} est indéfini{words}\_; {name2} n’a donc pas de valeur."
  There are too few rows for {list}.: Il y a trop peu de lignes pour {list}.
  There are too few rows to fit a line{words}.: Il y a trop peu de lignes pour ajuster une droite{words}.
  There are too few rows to fit the model for {list}.: Il y a trop peu de lignes pour ajuster le modèle pour {list}.
  There are too few rows to fit {name} for {list}.: Il y a trop peu de lignes pour ajuster {name} pour {list}.
  There are too few rows to work out {name} for {list}.: Il y a trop peu de lignes pour calculer {name} pour {list}.
  There are too few rows to estimate a risk for {list}.: Il y a trop peu de lignes pour estimer un risque pour {list}.
  There are too few rows that differ to find a correlation with {name} for {list}.: Il y a trop peu de lignes différentes pour corréler avec {name} pour {list}.

  # Headings that several directives use
  Estimate: Estimation
  Std. error: Erreur type
  Value: Valeur
  Mean: Moyenne
  Median: Médiane
  Weight: Poids
  Probability: Probabilité
  Year: Année
  Years ahead: Années à venir
  Count: Effectif
  All: Ensemble
  Model: Modèle
  Parameter: Paramètre
  Stage: Stade
  Rate: Taux
  Risk: Risque
  Risk {words}: Risque {words}
  within {words}: d’ici {words}
  Growth rate: Taux de croissance
  Growth rate {math}: Taux de croissance {math}

  # assumptions
  Input: Entrée
  Name: Nom
  Reason: Justification
  Inputs and where they come from.: Les entrées et leur origine.

  # brood-table
  Number: Nombre
  First: Première
  Last: Dernière
  Complete broods: Cohortes complètes
  Mean {math}: "{math} moyen"
  Return time (years): Délai de retour (ans)
  Spawners: Géniteurs
  Recruits: Recrues
  Brood year: Année de ponte
  ln(recruits / spawners): ln(recrues / géniteurs)
  The broods whose recruits have all been counted.: Les cohortes dont toutes les recrues ont été dénombrées.
  Spawners and their recruits, by brood year.: Les géniteurs et leurs recrues, par année de ponte.
  Recruits per spawner. A brood on the line replaced itself; one with no spawners or no recruits is not drawn.: "Recrues par géniteur. Une cohorte située sur la ligne s’est remplacée\_; celles sans géniteurs ou sans recrues ne sont pas tracées."
  Recruits are unknown, because a later year lacks a count or ages, for {words}.: Les recrues sont inconnues, faute d’un dénombrement ou des âges d’une année ultérieure, pour {words}.
  An age share just below zero is taken as zero in {words}.: Une proportion d’âge à peine négative est ramenée à zéro dans {words}.
  The age shares do not sum to 1, and are used as they are, in {words}.: Les proportions d’âge ne totalisent pas 1 et sont utilisées telles quelles dans {words}.

  # correlation
  With: Avec
  Correlations with {name}.: Corrélations avec {name}.

  # decision-analysis
  Action: Mesure
  Measure: Indicateur
  Score: Score
  Uncertainty: Incertitude
  Hypothesis: Hypothèse
  Hypotheses: Hypothèses
  All hypotheses: Toutes les hypothèses
  Expected: Espéré
  Greatest: Maximal
  Wild spawners: Géniteurs sauvages
  The scores of each action's outcomes, unweighted. A box holds the middle half, and each panel has its own scale.: Les scores des issues de chaque mesure, sans pondération. Une boîte contient la moitié centrale, et chaque panneau a sa propre échelle.
  "Wild spawners under each action, over all hypotheses: the median, with the middle 50% and 90% of runs.": "Les géniteurs sauvages selon chaque mesure, toutes hypothèses confondues\_: la médiane, avec les 50\_% et 90\_% centraux des simulations."
  Every outcome, with its weight and the Monte Carlo standard error of each score.: Chaque issue, avec son poids et l’erreur type de Monte-Carlo de chaque score.
  The weighted mean score of each action.: Le score moyen pondéré de chaque mesure.
  "Regret: how far each action falls short of the best one for the true state of nature.": "Le regret\_: l’écart entre chaque mesure et la meilleure pour le véritable état de la nature."
  The expected gain in score from resolving an uncertainty before choosing.: Le gain de score espéré si une incertitude est levée avant le choix.

  # extinction-risk
  Start: Départ
  Change: Variation
  Drift {math}: Dérive {math}
  Variance {math}: Variance {math}
  Gain in {math}: Gain de {math}
  For a risk {words} of: Pour un risque {words} de
  falling to {number}: tomber à {number}
  falling to the threshold: tomber au seuil
  Growth and its variance, per year.: La croissance et sa variance, par an.
  The growth rate, and the risk of {words}.: Le taux de croissance et le risque de {words}.
  The gain in λ that would set the risk of {words} at each target.: Le gain de λ qui ramènerait le risque de {words} à chaque cible.
  The risk of {words} after a gain in λ.: Le risque de {words} après un gain de λ.
  The risk of {words} by each year, with its {number} interval.: Le risque de {words} d’ici chaque année, avec son intervalle à {number}.
  "The growth rate{words} never varies, so the risk is that of a straight line: 0 or 1, with no uncertainty.": "Le taux de croissance{words} ne varie jamais\_; le risque est donc celui d’une droite\_: 0 ou 1, sans incertitude."
  The starting size{words} is already at or below the threshold.: L’effectif de départ{words} est déjà au seuil ou en dessous.

  # fit-table, and what builds on it
  Remark: Remarque
  Normal quantile: Quantile normal
  Quantile residual: Résidu quantile
  Lag: Décalage
  Autocorrelation: Autocorrélation
  In the tails: Dans les queues
  fixed: fixé
  "{number} prediction interval": Intervalle de prédiction à {number}
  Estimates of the random values.: Estimations des effets aléatoires.
  Predictions, with intervals for the fitted value and for a new observation.: Prédictions, avec les intervalles de la valeur ajustée et d’une nouvelle observation.
  Quantile residuals. If the distribution is right, they lie near the line.: Résidus quantiles. Si la loi convient, ils restent près de la droite.
  The autocorrelation of the residuals. By chance, one in twenty lies beyond the dashed lines.: L’autocorrélation des résidus. Par hasard, une valeur sur vingt dépasse les tirets.
  There is no prediction from {list} for {words}.: Il n’y a pas de prédiction de {list} pour {words}.
  "{list} has no finite optimum: it keeps improving without limit in {list2}.": "{list} n’a pas d’optimum fini\_: il s’améliore sans limite en {list2}."
  "{number} path": "{number} trajectoire"
  "{number} paths": "{number} trajectoires"
  In sampling {list}, {words} diverged, so part of the posterior may be missed.: "Dans l’échantillonnage de {list}, divergence de {words}\_; une partie de la loi a posteriori peut manquer."
  Fitted: Valeur ajustée
  Residual: Résidu
  Observed: Valeur observée
  Bias: Biais
  Corrected: Corrigée
  Extra parameters: Paramètres en plus
  Special case: Cas particulier
  F test: Test F
  Likelihood ratio: Rapport de vraisemblance
  With all rows: Avec toutes les lignes
  Moved most by: Surtout déplacée par
  Without it: Sans cela
  all rows: toutes les lignes
  Row left out: Ligne exclue
  "{name} left out": "Exclusion\_: {name}"
  Effective draws: Tirages effectifs
  Density: Densité
  Chain: Chaîne
  Draw: Tirage
  too few rows: trop peu de lignes
  no finite optimum: pas d’optimum fini
  on a bound: sur une borne
  not determined: indéterminé
  not converged: sans convergence
  the fit: l’ajustement
  Parameter estimates.: Estimations des paramètres.
  How well each model fits.: Qualité de l’ajustement de chaque modèle.
  How well the model fits.: Qualité de l’ajustement du modèle.
  Whether each model fits better than a special case of it.: Comparaison de chaque modèle avec un de ses cas particuliers.
  The data, and the fitted curve with its {number} interval.: Les données, et la courbe ajustée avec son intervalle à {number}.
  The data and the fitted curves.: Les données et les courbes ajustées.
  Observed against fitted values. On the line they are equal.: Valeurs observées en fonction des valeurs ajustées. Sur la ligne, elles sont égales.
  "Residuals: observed less fitted values.": "Résidus\_: valeurs observées moins valeurs ajustées."
  Bias and spread in {number} bootstrap replicates.: Biais et dispersion sur {number} réplicats bootstrap.
  "{number} replicate of {list} did not converge, and are left out.": "{number} réplicat de {list} n’a pas convergé et est exclu."
  "{number} replicates of {list} did not converge, and are left out.": "{number} réplicats de {list} n’ont pas convergé et sont exclus."
  The omission that moves each estimate most.: L’exclusion qui déplace le plus chaque estimation.
  Each estimate with some rows left out. The dashed line is the estimate from them all.: Chaque estimation après l’exclusion de certaines lignes. Les tirets marquent l’estimation tirée de toutes.
  There are no estimates from {list} without {list2}.: Il n’y a pas d’estimation pour {list} sans {list2}.
  The posterior, from {number} chains of {number2} draws.: La loi a posteriori, d’après {number} chaînes de {number2} tirages.
  Posterior densities.: Densités a posteriori.
  The path of each chain, thinned. Chains that have mixed overlap.: Le parcours de chaque chaîne, éclairci. Les chaînes bien mélangées se recouvrent.
  The chains of {list} have not mixed well for {list2}, so these figures are rough.: "Les chaînes de {list} se sont mal mélangées pour {list2}\_; ces chiffres sont donc approximatifs."
  "AIC and BIC compare only models of the same rows and response. These sets are compared apart: {list}.": "L’AIC et le BIC ne comparent que des modèles ayant les mêmes lignes et la même réponse. Ces ensembles sont comparés séparément\_: {list}."
  "{math} is on a bound in {list}.": "{math} est sur une borne dans {list}."
  "{list} are on a bound in {list2}.": "{list} sont sur une borne dans {list2}."
  "{number} of the {number2} fits": "{number} des {number2} ajustements"
  "{list} has no finite optimum: it keeps improving as a and b grow together, towards constant recruitment.": "{list} n’a pas d’optimum fini\_: il s’améliore sans cesse quand a et b croissent ensemble, vers un recrutement constant."
  "{list} did not converge, so its estimates are only where the search stopped.": "{list} n’a pas convergé\_; ses estimations ne sont que le point d’arrêt de la recherche."
  The fit: L’ajustement
  In {list}, the data cannot determine {list2}.: Dans {list}, les données ne déterminent pas {list2}.
  In {list}, the data cannot separate {list2}.: Dans {list}, les données ne distinguent pas {list2}.
  In {list}, {name} has no effect on any row and is not estimated.: Dans {list}, {name} n’agit sur aucune ligne et n’est pas estimé.

  # The matrix directives
  From: De
  To: Vers
  Least: Minimum
  Most: Maximum
  Scenario: Scénario
  baseline: référence
  Damping ratio: Rapport d’amortissement
  Net reproductive rate {math}: Taux net de reproduction {math}
  Generation time: Temps de génération
  Stable share: Part stable
  Reproductive value: Valeur reproductive
  Sensitivity: Sensibilité
  Elasticity: Élasticité
  Elasticity of λ: Élasticité de λ
  Change in λ: Variation de λ
  Change in {math}: Variation de {math}
  Change needed: Variation nécessaire
  Mean matrix: Matrice moyenne
  Stochastic: Stochastique
  Long-run growth under the projection matrix.: La croissance à long terme selon la matrice de projection.
  The stable stage distribution, and the reproductive value of each stage.: La répartition stable par stade et la valeur reproductive de chaque stade.
  The vital rates, and how λ responds to each.: Les taux vitaux et la réponse de λ à chacun.
  The projection matrix.: La matrice de projection.
  The elasticity of λ to each entry of the matrix.: L’élasticité de λ à chaque élément de la matrice.
  The elasticity of λ to each rate.: L’élasticité de λ à chaque taux.
  "The elasticity of λ to each rate: the mean over the groups, and their range.": "L’élasticité de λ à chaque taux\_: la moyenne des groupes et leur étendue."
  The life cycle.: Le cycle de vie.
  The life cycle. Dashed arrows are reproduction.: Le cycle de vie. Les flèches en tirets représentent la reproduction.
  ", averaged over {number} groups": ", en moyenne sur {number} groupes"
  ", on average over the groups": ", en moyenne sur les groupes"
  The growth rate under each scenario{words}.: Le taux de croissance selon chaque scénario{words}.
  The change in growth rate under each scenario{words}.: La variation du taux de croissance selon chaque scénario{words}.
  What it takes to reach the target λ{words}.: Ce qu’il faut pour atteindre le λ cible{words}.
  What it takes to reach the target change in λ{words}.: Ce qu’il faut pour atteindre la variation cible de λ{words}.
  A dash means that no possible value{words} reaches the target.: Un tiret indique qu’aucune valeur possible{words} n’atteint la cible.
  Growth and quasi-extinction in {words}.: Croissance et quasi-extinction sur {words}.
  The median of {words}, with the middle 50% and 90%. Counts far below the threshold are drawn at the foot.: "La médiane de {words}, avec les 50\_% et 90\_% centraux. Les effectifs très inférieurs au seuil sont tracés au bas de la figure."
  The risk of quasi-extinction by each year.: Le risque de quasi-extinction d’ici chaque année.
  The matrix{words} has no R0 or generation time, because even without births there is no decline in stage {list}.: La matrice{words} n’a ni R0 ni durée de génération, car même sans naissances l’effectif ne diminue pas au stade {list}.
  "The matrix{words} is reducible: stage {list} is outside the loop that sets λ.": "La matrice{words} est réductible\_: le stade {list} est hors de la boucle qui détermine λ."
  "The matrix{words} is reducible: stages {list} are outside the loop that sets λ.": "La matrice{words} est réductible\_: les stades {list} sont hors de la boucle qui détermine λ."
  "The matrix{words} is periodic: the stage structure repeats every {number} steps and never settles.": "La matrice{words} est périodique\_: la structure par stade se répète tous les {number} pas sans jamais se stabiliser."
  Reproductive values{words} are relative to stage {name}, the first that has any.: Les valeurs reproductives{words} sont rapportées au stade {name}, le premier à en avoir une.

  # published
  Document: Document
  Item: Élément
  Printed: Publiée
  Computed: Calculée
  Allowed: Écart admis
  Shown in: Présentées dans
  Total: Total
  reproduced: reproduite
  close: proche
  in range: dans la plage
  differs: différente
  needs data: données manquantes
  Reproduced: Reproduites
  Close: Proches
  In range: Dans la plage
  Calibrated: Calées
  Differs: Différentes
  Needs data: Données manquantes
  "{number} of it": "{number} de la valeur"
  "{number} pt": "{number} pt"
  Computed values beside the printed ones.: Les valeurs calculées à côté des valeurs publiées.
  How many printed values were reproduced, by document.: Le nombre de valeurs publiées qui ont été reproduites, par document.

  # regression-tree and simulate
  Factor: Facteur
  Share of the variance: Part de la variance
  The share of the variance that each factor explains.: La part de la variance que chaque facteur explique.
  A regression tree for {name}. Each box has the mean and the number of rows.: Arbre de régression pour {name}. Chaque case donne la moyenne et le nombre de lignes.
  The first {number} of {number2} rows.: Les {number} premières lignes sur {number2}.

  # Trends of a group
  Population: Population
  Abundance: Abondance
  Part: Partie
  Trend: Tendance
  Process variance: Variance de processus
  Process correlation: Corrélation de processus
  Observation variance: Variance d’observation
  Typical growth {math}: Croissance typique {math}
  Mean growth {math}: Croissance moyenne {math}
  The counts, and the smoothed abundance with its {number}% interval.: "Les dénombrements, et l’abondance lissée avec son intervalle à {number}\_%."
  Geometric means of the smoothed abundance, and the change between the last two periods.: Moyennes géométriques de l’abondance lissée, et variation entre les deux dernières périodes.
  Geometric means of the counts, and the change between the last two periods.: Moyennes géométriques des dénombrements, et variation entre les deux dernières périodes.
  The yearly trend in the logarithm of smoothed abundance. There is none without two counts in the five years at each end.: La tendance annuelle du logarithme de l’abondance lissée. Il faut deux dénombrements dans les cinq années de chaque extrémité.
  The mean fraction in each period.: La fraction moyenne par période.
  The variances and the correlation.: Les variances et la corrélation.
  The mean yearly change in the logarithm of abundance.: La variation annuelle moyenne du logarithme de l’abondance.
  "Left out of the fit, because zero has no logarithm: {words}.": "Exclu de l’ajustement, car zéro n’a pas de logarithme\_: {words}."
  "Left out of the counted part, because zero has no logarithm: {words}.": "Exclu de la partie dénombrée, car zéro n’a pas de logarithme\_: {words}."
  "Left out of the fit, with fewer than {number} positive counts: {list}.": "Exclu de l’ajustement, faute de {number} dénombrements positifs\_: {list}."
  "Counted in only part of the time, and extrapolated outside it: {list}.": "Dénombré sur une partie de la période seulement, puis extrapolé\_: {list}."
  "Years with no count, which the model fills in: {list}.": "Années sans dénombrement, que le modèle complète\_: {list}."
  "No fraction is known: {list}.": "Aucune fraction n’est connue\_: {list}."
  The fit{words} did not converge, so its estimates are only where the search stopped.: "L’ajustement{words} n’a pas convergé\_; ses estimations ne sont que le point d’arrêt de la recherche."
  The process variance{words} is estimated as zero, so the trend is a straight line.: "La variance de processus{words} est estimée à zéro\_; la tendance est donc une droite."
  The observation variance{words} is estimated as zero, so the counts are not smoothed.: "La variance d’observation{words} est estimée à zéro\_; les dénombrements ne sont donc pas lissés."
  "The two growth rates point opposite ways for {list}: most futures decline, but a few very good ones lift the mean.": "Les deux taux de croissance vont en sens contraires pour {list}\_: la plupart des avenirs déclinent, mais quelques-uns, très bons, relèvent la moyenne."
  "The two growth rates point opposite ways: most futures decline, but a few very good ones lift the mean.": "Les deux taux de croissance vont en sens contraires\_: la plupart des avenirs déclinent, mais quelques-uns, très bons, relèvent la moyenne."

  # Escapement
  Escapement: Échappée
  Last year used: Dernière année utilisée
  Mohn’s {math}: "{math} de Mohn"
  Best escapement: Meilleure échappée
  Its chance: Sa probabilité
  Share of the greatest yield: Part du rendement maximal
  How the estimates have moved as years were added.: L’évolution des estimations à mesure que les années s’ajoutent.
  Each estimate from the rows up to a year, with its {number}% interval.: "Chaque estimation d’après les lignes jusqu’à une année, avec son intervalle à {number}\_%."
  There are no estimates from {words} up to {list}.: Il n’y a pas d’estimation de {words} jusqu’à {list}.
  The escapements with at least a chance of {number}% of each share of the greatest yield.: "Les échappées qui ont au moins {number}\_% de chances de donner chaque part du rendement maximal."
  The chance that sustained yield is at least each share of the greatest.: La probabilité que le rendement soutenu atteigne chaque part du maximum.
  The chance that too few spawners keep yield below each share of the greatest.: La probabilité qu’un manque de géniteurs tienne le rendement sous chaque part du maximum.
  "Left out of the profile, because a value is missing: {words}.": "Exclu du profil, car une valeur manque\_: {words}."

  # Cases
  Case: Cas
  Claim: Affirmation
  holds: vrai
  FAILS: FAUX
  unknown: inconnu
  This report: Ce rapport
  Quantity: Grandeur
  As reported: Tel que publié
  In other cases: Dans les autres cas
  Holds in every case: Vrai dans tous les cas
  The same in every case: Identique dans tous les cas
  Back to the report: Revenir au rapport
  "Not true in this case:": "Faux dans ce cas\_:"
  "You are reading another case than the report’s own:": "Vous lisez un autre cas que celui du rapport\_:"
  "This case could not be loaded:": "Ce cas n’a pas pu être chargé\_:"
  This cannot be computed in this case.: Ce calcul est impossible dans ce cas.
  "In the case “{name}”, {name2} cannot be computed: {name3}.": "Dans le cas «\_{name}\_», {name2} ne peut être calculé\_: {name3}."
  "Claims that hold in every case, and are not listed: {number}.": "Affirmations vraies dans tous les cas, et non listées\_: {number}."
  Whether each claim holds in each case.: La validité de chaque affirmation dans chaque cas.
  Chosen values in each case.: Les valeurs choisies, dans chaque cas.
  Chosen values in each case. The dashed line is the report’s own.: Les valeurs choisies, dans chaque cas. Le tireté est celle du rapport.

  # Viability
  Distribution: Loi
  beta: bêta
  lognormal: log-normale
  Standard deviation: Écart-type
  How the rates vary from year to year.: La variation des taux d’une année à l’autre.
  "Drawn each year from a beta distribution: {list}.": "Tiré chaque année d’une loi bêta\_: {list}."
  "Drawn each year from a lognormal distribution: {list}.": "Tiré chaque année d’une loi log-normale\_: {list}."
  In the reference: Dans la référence
  Contribution: Contribution
  Transition: Transition
  What each entry adds to the difference in λ from the reference.: L’apport de chaque élément à l’écart de λ par rapport à la référence.
  First year: Première année
  Long run: À long terme
  Total, as a multiple of a stable population’s: Total, en multiple de celui d’une population stable
  Growth from the given start.: La croissance à partir de l’état donné.
  From this start: À partir de cet état
  Stable structure: Structure stable

# These are only tried on the items of a list, since they would match much else.
in_lists:
  "{number} to {number2}": "{number} à {number2}"
  "{name} to {number}": "{name} à {number}"
  the fit for {name}: l’ajustement pour {name}
  The fit for {name}: L’ajustement pour {name}
  "{number} for {name}": "{number} pour {name}"
  "{name} for {name2}": "{name} pour {name2}"
  "{name} is {list}": "{name} vaut {list}"
  "{name} to {name2}": "{name} à {name2}"
