import "./forms.js";
import "./grid.js";
import "./cutoff.js";
import "./live.js";
