import "./forms.js";
import "./grid.js";
import "./unsent.js";
import "./cutoff.js";
import "./live.js";
