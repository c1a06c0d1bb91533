/** An actor for each key: starting, restarting, passivating and draining them. */
@NullMarked
package dev.understudy.pool.keyed;

import org.jspecify.annotations.NullMarked;
