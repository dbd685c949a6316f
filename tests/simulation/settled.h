/* The invariants that must hold once the faults have stopped: all but the third. */
#pragma once

/* Lets time pass until they hold and go on holding. If they do not, the run fails. */
void settled_await(void);
