/** What every node of the tree is: its name, its children and its end. */
@NullMarked
package dev.understudy.runtime.tree;

import org.jspecify.annotations.NullMarked;
