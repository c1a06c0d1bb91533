/** An actor for each key. */
@NullMarked
package dev.understudy.examples.bank;

import org.jspecify.annotations.NullMarked;
