# The app's sentences, in English and German.
first_look: [First look, Erster Blick]
planning: [Planning, Planung]
optimisation: [Optimisation, Optimierung]
page.start: [Projects, Projekte]
page.look: [Overview, Überblick]
page.potentials: [Potentials, Potenziale]
page.map: [Map, Karte]
page.tables: [Tables, Tabellen]
page.technologies: [Technologies, Techniken]
page.prices: [Prices and costs, Preise und Kosten]
page.settings: [Other settings, Weitere Einstellungen]
page.goals: [Goals and limits, Ziele und Vorgaben]
page.runs: [Runs, Rechenläufe]
page.compare: [Comparison, Vergleich]
page.studies: [Studies, Studien]

# Projects
welcome:
  - Quartier finds how a town can best be heated and powered, from nothing but its map.
  - Quartier findet, wie ein Ort am besten mit Wärme und Strom versorgt wird. Dafür genügt seine Karte.
your_projects: [Your projects, Ihre Projekte]
close_project: ["Move {name} out of this list, into the folder “earlier”", "{name} aus der Liste in den Ordner „earlier“ verschieben"]
new_project: [A new project, Ein neues Projekt]
folder_is: ["All files are kept in {folder}.", "Alle Dateien liegen in {folder}."]
from_example: [From an example, Aus einem Beispiel]
example: [Example, Beispiel]
open_example: [Open the example, Beispiel öffnen]
from_file: [From a map file, Aus einer Kartendatei]
map_file:
  - OpenStreetMap (.osm.pbf, .osm, .osm.gz) or a LoD2 city model
  - OpenStreetMap (.osm.pbf, .osm, .osm.gz) oder ein LoD2-Stadtmodell
open_file: [Open the file, Datei öffnen]
from_place: [From the name of a place, Aus einem Ortsnamen]
place: [Town or district, Gemeinde oder Ortsteil]
uses_network:
  - This sends the name to OpenStreetMap's servers, and downloads the map from there.
  - Der Name geht an die Server von OpenStreetMap, und die Karte wird von dort geladen.
open_place: [Download the map, Karte herunterladen]
place_needed: [Type the name of a place first., Geben Sie zuerst einen Ortsnamen ein.]
downloading: [Downloading. This may take some minutes., Die Karte wird geladen. Das kann einige Minuten dauern.]

# A town
preparing:
  - Finding the buildings, their demand and the local potentials. A village takes seconds, and a town about a minute.
  - Gebäude, Bedarf und örtliche Potenziale werden ermittelt. Ein Dorf braucht Sekunden, eine Stadt etwa eine Minute.
updating: [The maps are being updated., Die Karten werden aktualisiert.]
outdated:
  - Your changes are saved, and count for the next run. The maps and figures do not show them yet.
  - Ihre Änderungen sind gespeichert und gelten für den nächsten Lauf. Karten und Zahlen zeigen sie noch nicht.
not_prepared:
  - The town is not prepared. Add or correct what it lacks below, and try again.
  - Der Ort ist nicht aufbereitet. Ergänzen oder korrigieren Sie unten, was fehlt, und versuchen Sie es erneut.
update: [Update the maps, Karten aktualisieren]
try_again: [Try again, Erneut versuchen]
add_file: [Add a file to the project, Datei zum Projekt hinzufügen]
file_use: [It holds, Sie enthält]
other_file: [Something else, Etwas anderes]
add_it: [Add the file, Datei hinzufügen]
file_added: ["The file is saved as {name}.", "Die Datei ist als {name} gespeichert."]
figure.buildings: [Buildings, Gebäude]
figure.heated_buildings: [Heated buildings, Beheizte Gebäude]
figure.zones: [Zones, Zonen]
figure.heat_demand: [Heat demand, Wärmebedarf]
warnings: ["Warnings ({count})", "Warnungen ({count})"]
step.potentials: [Summary, Übersicht]
step.roofs: [Roofs, Dächer]
step.fields: [Open land, Freiflächen]
step.wind: [Wind, Wind]
step.biomass: [Biomass, Biomasse]
step.heat: [Heat sources, Wärmequellen]
no_potentials:
  - The search for local potentials is switched off under “Other settings”.
  - Die Suche nach örtlichen Potenzialen ist unter „Weitere Einstellungen“ ausgeschaltet.
about_variants:
  - "Four plans: the cheapest, one without new heat networks, one that avoids buying energy (as if it cost {fee} more),
    and one that avoids CO2 (as if it cost {co2})."
  - "Vier Pläne: der günstigste, einer ohne neue Wärmenetze, einer mit wenig Energiebezug (als koste er {fee} mehr)
    und einer mit wenig CO2 (als koste es {co2})."
about_model_variants:
  - The cheapest plan, one that avoids CO2 (as if it cost {co2}) where the model counts that, and its first scenarios.
  - Der günstigste Plan, einer mit wenig CO2 (als koste es {co2}), wenn das Modell es zählt, und die ersten Szenarien.
get_variants: [Get supply variants, Versorgungsvarianten berechnen]
variant.cheapest: [Cheapest, Am günstigsten]
variant.no_networks: [No new networks, Ohne neue Netze]
variant.local: [More local energy, Mehr örtliche Energie]
variant.climate: [Less CO2, Weniger CO2]
about_model:
  - This project is a model without a map. These are its parts.
  - Dieses Projekt ist ein Modell ohne Karte. Es hat diese Teile.
from_library: [From the library, Aus der Bibliothek]
kind: [Kind, Art]

# The map and tables
tool: [Tool, Werkzeug]
tool.building: [Correct a building, Gebäude korrigieren]
tool.zone: [Draw a zone, Zone zeichnen]
tool.exclusion: [Exclude an area, Fläche ausschließen]
tool.district: [Add a new district, Neubaugebiet anlegen]
how.district: [Click where it is to be built., "Klicken Sie dorthin, wo es entstehen soll."]
districts_are:
  - "New districts: {names}. You can change them under “Other settings”."
  - "Neubaugebiete: {names}. Ändern lassen sie sich unter „Weitere Einstellungen“."
undo_zones: [Undo the last change of the zones, Letzte Änderung der Zonen zurücknehmen]
how.building:
  - Zoom in and click a building. Grey values are those that hold now. Type over one to correct it; empty it to undo that.
  - Vergrößern Sie die Karte und klicken Sie auf ein Gebäude. Graue Werte gelten jetzt. Überschreiben korrigiert sie,
    Leeren nimmt das zurück.
how.zone:
  - Name the zone, then click its corners and the first one again. With the name of an existing zone, that one grows.
  - Benennen Sie die Zone, klicken Sie auf ihre Ecken und dann wieder auf die erste. Eine vorhandene Zone dieses Namens wächst.
how.exclusion:
  - Click the corners of the area, and then the first one again.
  - Klicken Sie auf die Ecken der Fläche und dann wieder auf die erste.
how.table:
  - The largest demand comes first. Double-click a cell to correct it. Empty a corrected cell to undo that.
  - Der größte Bedarf steht oben. Mit Doppelklick korrigieren Sie eine Zelle. Leeren nimmt die Korrektur zurück.
how.zones:
  - Double-click a name to change it. Zones that get the same name are joined.
  - Mit Doppelklick ändern Sie einen Namen. Zonen gleichen Namens werden zusammengelegt.
zone_name: [Name of the zone, Name der Zone]
new_zone: [New zone, Neue Zone]
zone_name_needed: [Give the zone a name first., Geben Sie der Zone zuerst einen Namen.]
bars: [What the area bars, Was die Fläche ausschließt]
bars.all: [all plant on open land, alle Anlagen im Freiland]
bars.wind: [only wind turbines, nur Windräder]
exclusion_name: [Reason (optional), Grund (freiwillig)]
finish: [Finish, Fertig]
undo_corner: [Undo the last corner, Letzte Ecke zurück]
background: [Background map (WMS), Hintergrundkarte (WMS)]
show_background: [Show it. Your browser then asks that server., Anzeigen. Ihr Browser fragt dann diesen Server.]
background_failed:
  - The server sent no picture. Check the address and the layers.
  - Der Server hat kein Bild geschickt. Prüfen Sie Adresse und Ebenen.
search: [Address or id, Adresse oder Kennung]
address: [Address, Adresse]
all_zones: [All, Alle]
only_corrected: ["Only corrected ones ({count})", "Nur korrigierte ({count})"]
first_rows: ["These are the first {count}. Choose a zone, or search.", "Dies sind die ersten {count}. Wählen Sie eine Zone, oder suchen Sie."]
zoning: [How the town is divided, Wie der Ort eingeteilt wird]

# Forms
how.fields:
  - "A value is saved when you press Enter or leave its field. Write a number, with any fitting unit, or values by year:
    2025: 11; 2045: 17. The years between are interpolated."
  - "Ein Wert wird gespeichert, wenn Sie Enter drücken oder das Feld verlassen. Schreiben Sie eine Zahl, auch mit anderer
    Einheit, oder Werte je Jahr: 2025: 11; 2045: 17. Die Jahre dazwischen werden interpoliert."
saved: ["Saved in {file}.", "In {file} gespeichert."]
not_saved: ["Not saved.", "Nicht gespeichert."]
too_long: [too long to edit here., zu lang für dieses Formular.]
all_keys: [Show all parameters, Alle Parameter zeigen]
general: [General and files, Allgemeines und Dateien]
new_entry: [Add one, Hinzufügen]
entry_name: [Name, Name]
name_needed: [Give it a name that no other has., "Geben Sie einen Namen an, den es noch nicht gibt."]
add: [Add, Hinzufügen]
reset: [(reset), (zurücksetzen)]
remove: [Remove, Entfernen]
about_switches:
  - The plan builds nothing that is switched off. What stands already goes on running.
  - Der Plan baut nichts, was ausgeschaltet ist. Vorhandene Anlagen laufen weiter.
no_switches: [This model has nothing that could be built., In diesem Modell kann nichts gebaut werden.]
switch.heat_pump: [Heat pumps in buildings, Wärmepumpen in Gebäuden]
switch.wood_boiler: [Wood boilers in buildings, Holzkessel in Gebäuden]
switch.gas_boiler: [Gas boilers in buildings, Gaskessel in Gebäuden]
switch.oil_boiler: [Oil boilers in buildings, Ölkessel in Gebäuden]
switch.networks.most_zones: [New heat networks, Neue Wärmenetze]
switch.pathway.refurbishment: [Insulation of buildings, Dämmung von Gebäuden]
switch.pathway.pv: [PV on roofs, Photovoltaik auf Dächern]
switch.potentials.fields.enabled: [PV and collectors on open land, Photovoltaik und Kollektoren im Freiland]
switch.potentials.wind.enabled: [Wind turbines, Windräder]
switch.potentials.biomass.enabled: [Plant for local biomass and waste, Anlagen für örtliche Biomasse und Abfall]
switch.potentials.heat.enabled: ["Heat from the ground, water and sewage", "Wärme aus Erdreich, Gewässern und Abwasser"]

# Goals
goal: [Goal, Ziel]
minimise: [As little as possible of, Möglichst wenig]
weighted: ["cost, with a price on other things", "Kosten, mit einem Preis für anderes"]
weight_of_cost: [Weight of cost, Gewicht der Kosten]
price_on: ["Price on {name}", "Preis für {name}"]
limits: [Limits, Vorgaben]
new_limit: [Add a limit, Vorgabe hinzufügen]
about_limit:
  - "The most or least of a total, such as CO2 of at most 500 t/a; or by year: 2025: 900 t/a; 2045: 50 t/a."
  - "Eine Ober- oder Untergrenze, etwa höchstens 500 t/a CO2; oder je Jahr: 2025: 900 t/a; 2045: 50 t/a."
temperatures: [Temperatures, Temperaturen]

# Runs
about_runs:
  - A run keeps the settings as they are now under its name, and finds their best plan. It goes on if you close this page.
  - Ein Lauf hält die jetzigen Einstellungen unter seinem Namen fest und sucht den besten Plan dazu. Er läuft weiter,
    wenn Sie die Seite schließen.
run: [Run, Lauf]
run_name: [Name of the run, Name des Laufs]
gap_asked: [Accuracy (%), Genauigkeit (%)]
about_gap:
  - The search ends once no plan can be better by more than this.
  - Die Suche endet, sobald kein Plan um mehr als diesen Anteil besser sein kann.
time_limit: [Time limit (minutes), Zeitgrenze (Minuten)]
scenario: [Scenario, Szenario]
start_run: [Start the run, Lauf starten]
state.waiting: [waiting, wartet]
state.running: [running, läuft]
state.done: [finished, fertig]
state.failed: [no plan, kein Plan]
state.cancelled: [cancelled, abgebrochen]
state.interrupted: [interrupted, unterbrochen]
building_model: [Building the model., Das Modell wird aufgebaut.]
searching: ["Searching for a first plan, for {seconds} s now.", "Ein erster Plan wird gesucht, seit {seconds} s."]
gap_now:
  - After {seconds} s the best plan is at most {gap} from the optimum.
  - Nach {seconds} s liegt der beste Plan höchstens {gap} vom Optimum entfernt.
runs_done: ["{done} of {of} runs are done.", "{done} von {of} Läufen sind fertig."]
stop: [Stop and keep the best plan, Anhalten und besten Plan behalten]
cancel: [Cancel, Abbrechen]
start_again: [Start again, Erneut starten]
open_report: [Open the report, Bericht öffnen]
get_report: [Download the report, Bericht speichern]
get_workbook: [Workbook (Excel), Tabellen (Excel)]
get_layers: [GeoPackage (GIS), GeoPackage (GIS)]
more_actions: [More, Mehr]
repeat: ["In the folder {folder}, this command gives the same result:", "Im Ordner {folder} liefert dieser Befehl dasselbe Ergebnis:"]
restore: [Go back to its settings, Zu seinen Einstellungen zurückkehren]
restored:
  - The project has that run's settings again. Those that it had are kept in {folder}.
  - Das Projekt hat wieder die Einstellungen dieses Laufs. Die bisherigen liegen in {folder}.
put_away: [Remove from this list, Aus der Liste nehmen]
was_put_away: ["The run is now in {folder}.", "Der Lauf liegt jetzt in {folder}."]
no_runs:
  - There is nothing to compare yet. Start a run under “Runs”, or get supply variants under “Overview”.
  - Noch gibt es nichts zu vergleichen. Starten Sie einen Lauf unter „Rechenläufe“ oder Varianten unter „Überblick“.
results_soon: [Each plan appears here once it is finished., "Jeder Plan erscheint hier, sobald er fertig ist."]
waiting_too: ["After that: {names}.", "Danach: {names}."]
without_result: ["Without a plan: {names}. “Runs” says why.", "Ohne Plan: {names}. Der Grund steht unter „Rechenläufe“."]
compared: [Runs to compare, Verglichene Läufe]
comparing: [Reading the plans, Die Pläne werden gelesen]
differences: [How their settings differ, Worin sich die Einstellungen unterscheiden]
get_comparison: [Download the comparison, Vergleich speichern]

# Studies
about_studies:
  - A study makes many runs, to show the choices and their risks. It takes about as long as those together.
  - Eine Studie rechnet viele Läufe und zeigt so Spielräume und Risiken. Sie dauert etwa so lange wie diese zusammen.
new_study: [Add a study, Studie hinzufügen]
new_alternative: [Add an alternative, Alternative hinzufügen]
about_bounds: ["Such as co2: 5000 t, or cost: 105 % of NAME.", "Etwa co2: 5000 t oder cost: 105 % of NAME."]
start_study: [Start, Starten]
study_results: [Results, Ergebnisse]
move_weights: ["How much does each count?", "Wie viel zählt was?"]
no_weights: [Move a slider to rank the plans., "Bewegen Sie einen Regler, um die Pläne zu ordnen."]
self_supplied: [Self-supply, Eigendeckung]
study.alternatives:
  - Plans with goals and limits of their own, such as the least CO2 at 5 % more cost, ranked by your weights.
  - Pläne mit eigenen Zielen und Vorgaben, etwa das wenigste CO2 bei 5 % Mehrkosten, nach Ihren Gewichten geordnet.
study.front: [What less of one thing costs in another., Was weniger vom einen beim anderen kostet.]
study.scenarios: [A plan for each scenario of the model., Ein Plan für jedes Szenario des Modells.]
study.sweep: [A plan for each value of some parameters., Ein Plan für jeden Wert einiger Parameter.]
study.near_optimal:
  - The least and most of each technology at a little more cost. It shows the measures that are right in any case.
  - Das Mindeste und Meiste jeder Technik bei etwas höheren Kosten. Das zeigt, welche Maßnahmen in jedem Fall richtig sind.
study.stochastic: [The design that is best on average over the model's scenarios., "Die Auslegung, die im Mittel der Szenarien die beste ist."]
study.robust: [The design that is best in the worst of the model's scenarios., "Die Auslegung, die im schlechtesten Szenario die beste ist."]
study.regret: [The design that is never far from the best., "Die Auslegung, die nie weit von der besten entfernt ist."]
study.sensitivity: [Which assumptions move the result most., Welche Annahmen das Ergebnis am stärksten bewegen.]
