<?xml version="1.0" encoding="UTF-8"?>
<!-- <fcd-output.geo value="true"/> -->
<fcd-export>
<timestep time="0.00"><vehicle id="a" x="1" y="2" speed="3"/></timestep>
<timestep time="1.00"><person id="b" x="5" y="6" z="1"/></timestep>
<timestep time="00:00:02"><vehicle id="a" x="3" y="2"/></timestep>
</fcd-export>
