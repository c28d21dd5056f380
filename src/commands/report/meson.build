plots_folder = get_option('prefix') / get_option('datadir') / 'anonpram'
tool_sources += files('page.c', 'plot_data.c', 'plotter.c', 'report.c')

plots = custom_target(
  output: 'anonpram-plots.pyz',
  input: files(
    'plots/__main__.py',
    'plots/answers.py',
    'plots/barriers.py',
    'plots/bars.py',
    'plots/canvas.py',
    'plots/charts.py',
    'plots/cores.py',
    'plots/figures.py',
    'plots/looks.py',
    'plots/maps.py',
    'plots/markup.py',
    'plots/naming.py',
    'plots/page.py',
    'plots/panels.py',
    'plots/profiles.py',
    'plots/programs.py',
    'plots/samples.py',
    'plots/selection.py',
    'plots/sources.py',
    'plots/splits.py',
    'plots/traces.py',
  ),
  command: [find_program('python3'), '-m', 'zipfile', '--create', '@OUTPUT@', '@INPUT@'],
  install: true,
  install_dir: plots_folder,
)
