import "./forms.js";
import "./days.js";
import "./grid.js";
import "./unsent.js";
import "./pad.js";
import "./board.js";
import "./cutoff.js";
import "./live.js";
