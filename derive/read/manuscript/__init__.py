"""The reader of LaTeX and Markdown: from text to formulas, chains, trees and terms."""
