; An uninterpreted sort may have one element, unless the scope says otherwise.
(declare-sort Item 0)
(declare-datatype List (par (E) ((nil) (cons (head E) (tail (List E))))))
(declare-const a Item)
(declare-const b Item)
(declare-const items (List Item))
(push)
(assert (forall ((k (List Item)) (l (List Item))) (=> (= (dt.size k) (dt.size l) 7) (= k l))))
(check-sat)
;> sat
(eval (= a b))
;> true
(push)
(assert (distinct a b))
(check-sat)
;> unsat
(pop)
(check-sat)
;> sat
(pop)
(check-sat-assuming ((distinct a b)))
;> sat
(check-sat-assuming ((not (forall ((n Int)) (=> (>= n 0) (exists ((w (Seq Item)))
  (and (= (seq.len w) n) (= (seq.++ w (seq.unit a)) (seq.++ (seq.unit a) w)))))))))
;> unsat
; No formula without quantifiers says how many elements there are.
(get-qe (exists ((l (List Item))) (and (distinct l items) (= (dt.size l) (dt.size items)))))
;> unsupported
(get-qe (exists ((l (List Item))) (< 2 (dt.size l) (dt.size items))))
;> (> (dt.size items) 3)
(declare-const words (List (_ BitVec 32)))
(get-qe (exists ((l (List (_ BitVec 32)))) (and (distinct l words) (= (dt.size l) (dt.size words)))))
;> (> (dt.size words) 1)
(check-sat-assuming ((not (forall ((v (Seq (_ BitVec 32)))) (exists ((w (Seq (_ BitVec 32))))
  (and (= (seq.len w) (+ 1 (seq.len v))) (bvugt (seq.nth w 0) #x00000010)))))))
;> unsat
; Any four sizes from 4 on have two trees of one size among them.
(declare-datatype Tree ((leaf) (fork (left Tree) (right Tree))))
(declare-const n Int)
(check-sat-assuming ((> n 3)
  (forall ((s Tree) (t Tree)) (=> (and (= (dt.size s) (dt.size t)) (<= n (dt.size s) (+ n 3))) (= s t)))))
;> unsat
