//! Point lists as workbooks and CSV, both ways.
