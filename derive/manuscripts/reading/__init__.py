"""From syntax trees to terms: what each name means at each place in a manuscript."""
