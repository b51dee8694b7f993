import "./forms.js";
import "./days.js";
import "./grid.js";
import "./unsent.js";
import "./cutoff.js";
import "./live.js";
