(declare-const a (Array Int Int))
(declare-const b (Array Int Int))
(declare-const i Int)
(declare-const j Int)
(declare-const v Int)
(declare-const w Int)
(push)
(assert (= b (store a i v)))
(simplify (select b i) :context true)
;> v
(simplify (= (select b j) (select a j)) :context true)
;> (= (select a j) (select (store a i v) j))
(assert (< i j))
(simplify (select b j) :context true)
;> (select a j)
(simplify (= (store b j w) (store (store a j w) i v)) :context true)
;> true
(pop)
(push)
(assert (= (store a i v) (store b i w)))
(simplify (- v w) :context true)
;> 0
(simplify (= (select a (+ i 1)) (select b (+ 1 i))) :context true)
;> true
(simplify (= (store a i 0) (store b i 0)) :context true)
;> true
; No parameter shows.
(simplify a :context true)
;> a
(simplify b :context true)
;> b
(pop)
(push)
(assert (= (store a i v) a))
(simplify (+ 1 (select a i) (- v)) :context true)
;> 1
(pop)
(push)
(assert (= (select a i) 3))
(simplify (store a i 3) :context true)
;> a
(pop)
(declare-const x (_ BitVec 8))
(declare-const y (_ BitVec 8))
(declare-const z (_ BitVec 16))
(push)
(assert (= ((_ extract 7 4) x) #xa))
(simplify ((_ extract 6 5) x) :context true)
;> #b01
(simplify x :context true)
;> x
(assert (= ((_ extract 5 0) x) ((_ extract 7 2) x)))
(simplify x :context true)
;> #xaa
(pop)
(push)
(assert (= (concat x y) z))
(assert (= ((_ extract 11 4) z) #x3c))
(simplify (concat ((_ extract 3 0) x) ((_ extract 7 4) y)) :context true)
;> #x3c
(pop)
(push)
; Each bit differs from the next.
(assert (= ((_ extract 7 1) x) (bvnot ((_ extract 6 0) x))))
(assert (= ((_ extract 0 0) x) #b0))
(simplify x :context true)
;> #xaa
(pop)
(push)
(declare-const wide (_ BitVec 4096))
(assert (= wide ((_ rotate_left 3) wide)))
(simplify (= ((_ extract 4000 4000) wide) ((_ extract 0 0) wide)) :context true)
;> true
(pop)
