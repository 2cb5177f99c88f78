; A search tree whose root has a right child that has a left child.
(set-logic QF_UFDTLIA)
(set-info :status sat)
(declare-datatype Tree ((leaf) (node (left Tree) (key Int) (right Tree))))
(declare-const tree Tree)
(assert (and ((_ is node) tree) ((_ is node) (right tree)) ((_ is node) (left (right tree)))))
(assert (< (key tree) (key (left (right tree))) (key (right tree))))
(check-sat)
