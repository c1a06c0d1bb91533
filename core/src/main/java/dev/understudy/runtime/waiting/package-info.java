/** Who waits for whom: waits in place, the cycles among them, and the library's futures. */
@NullMarked
package dev.understudy.runtime.waiting;

import org.jspecify.annotations.NullMarked;
